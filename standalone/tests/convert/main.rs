//! `resinc convert`, run as its users run it.

mod batches;
mod mastering;
mod nothing_lost;
mod pipes;
mod rates;
mod studio;
mod time;
