//! The finished product against strangers' input, faults and leaks, and its promises to users.

mod faults;
mod hiding;
mod hostile;
mod layout;
mod leaks;
mod promises;
mod saved;
