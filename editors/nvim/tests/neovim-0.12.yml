# The newest Neovim that the tests run in.
channels: [conda-forge]
dependencies: [nvim=0.12.2]
