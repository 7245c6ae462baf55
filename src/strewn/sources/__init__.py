"""Outside services. This is the only code that uses the network, and no run imports it."""
