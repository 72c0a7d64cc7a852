//! Black-box tests: they run the real binary. One test program, so that it is linked once.

mod formats;
mod support;
