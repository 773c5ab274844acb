//! All the crate's tests are one program, since each program is linked apart.

mod calibration;
mod generated;
mod lists;
