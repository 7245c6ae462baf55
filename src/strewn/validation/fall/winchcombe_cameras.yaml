# The five files that come with the Global Fireball Exchange standard (github.com/UKFAll/standard).
title: Winchcombe from five cameras
body: {density_kg_m3: 2090}
cameras:
  files:
    - cameras/winchcombe/2021-02-28T21_54_15_ASC_AMS100.ecsv
    - cameras/winchcombe/2021-02-28T21_54_16_FRIPON_GBWL01.ecsv
    - cameras/winchcombe/2021-02-28T21_54_16_UFO_Loughborou_SW.ecsv
    - cameras/winchcombe/2021-02-28T21_54_17_DFN_DFNEXT065.ecsv
    - cameras/winchcombe/2021-02-28T21_54_25_RMS_UK000X.ecsv
atmosphere: {model: profile, file: falls/winchcombe/wind.csv}
ground: {altitude_m: 100}
finds: {file: falls/winchcombe/finds.csv}
