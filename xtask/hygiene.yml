# The tools of the suite `hygiene`.
channels: [conda-forge]
dependencies: [actionlint=1.7.12, cargo-deny=0.19.0, cargo-machete=0.9.1, typos=1.47.0]
