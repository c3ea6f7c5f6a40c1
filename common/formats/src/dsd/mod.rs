//! DSD in Sony's DSF and Philips's DSDIFF. Each bit is read as a sample of 1 or -1, for the engine to decimate,
//! unless `decimator` is asked to go part of the way.

mod bits;
mod decimator;
mod dff;
mod dsf;

pub(crate) use decimator::REACH;
pub(crate) use dff::open as open_dff;
pub(crate) use dsf::open as open_dsf;
