//! EasyLogic, through the binary.
