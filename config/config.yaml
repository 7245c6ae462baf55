scenarios:
  - config/scenarios/windy.yaml
  - config/scenarios/cameras.yaml
  - config/scenarios/tc3.yaml
  - config/scenarios/l-chondrite.yaml
  - config/scenarios/chelyabinsk.yaml
  - config/scenarios/collision.yaml
  - config/scenarios/decay.yaml
  - config/scenarios/mars-entry.yaml
  - config/scenarios/step-2.yaml
results: results
