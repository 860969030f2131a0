//! Standard Fx.
