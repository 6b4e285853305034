//! HTTP with a bound on time, retries and the size of a reply.
