# The tools of the suite `hygiene`.
channels: [conda-forge]
dependencies: [cargo-deny=0.19.0, cargo-machete=0.9.1, typos=1.47.0]
