# The Helix that the tests run in.
channels: [conda-forge]
dependencies: [helix=25.07.1]
