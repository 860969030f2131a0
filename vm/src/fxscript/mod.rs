//! FXScript.
