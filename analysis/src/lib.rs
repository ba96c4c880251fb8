//! Flow analysis of Scheme programs.
