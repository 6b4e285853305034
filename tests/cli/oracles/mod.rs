//! The language model, and the query kinds that reach outside semre.

mod kinds;
mod llm;
mod plain_words;
mod prose;
mod review;
pub mod server;
