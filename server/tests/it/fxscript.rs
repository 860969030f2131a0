//! FXScript, through the binary.
