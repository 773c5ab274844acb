//! All the crate's tests are one program, since each program is linked apart.

mod collections;
mod dtd;
mod input_forms;
mod numbering;
mod real_xml;
mod saved;
mod strict;
mod tables;
