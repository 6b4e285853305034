//! The language model, and the query kinds that reach outside semre.

mod cascade;
mod kinds;
mod llm;
pub mod server;
