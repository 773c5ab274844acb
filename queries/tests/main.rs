//! All the crate's tests are one program, since each program is linked apart.

mod common;

mod agreement;
mod axes;
mod examples;
mod libxml2;
mod sql;
mod stored;
mod tables;
mod twigs;
mod work;
mod xpath;
