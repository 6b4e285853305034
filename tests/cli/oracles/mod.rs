//! The language model, and the query kinds that reach outside semre.

mod kinds;
mod llm;
pub mod server;
