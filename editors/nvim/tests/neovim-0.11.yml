# The oldest Neovim that the plug-in supports.
channels: [conda-forge]
dependencies: [nvim=0.11.4]
