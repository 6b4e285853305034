//! The language model, and the query kinds that reach outside semre.

mod kinds;
mod llm;
mod review;
pub mod server;
