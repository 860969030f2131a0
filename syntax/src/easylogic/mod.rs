//! EasyLogic.
