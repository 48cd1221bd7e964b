//! The compiler behind `protocol!`.
