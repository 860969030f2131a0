//! FixScript.
