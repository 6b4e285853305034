//! Matches each `--format` with its `--output`, which needs their order on the command line.

use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use crate::report::Format;

/// The values of `--format` and `--output`, each with its position.
pub(crate) struct Args {
    formats: Vec<(usize, Format)>,
    outputs: Vec<(usize, PathBuf)>,
}

impl Args {
    /// Each report to write. No path means standard output.
    pub(super) fn pairs(&self) -> Vec<(Format, Option<&Path>)> {
        let Self { formats, outputs } = self;
        if formats.is_empty() && outputs.is_empty() {
            return vec![(Format::Text, None)];
        }
        if formats.len() == outputs.len() {
            let pairs = formats.iter().zip(outputs);
            return pairs.map(|((_, format), (_, path))| (*format, Some(path.as_path()))).collect();
        }
        let mut pairs: Vec<_> = formats.iter().map(|(_, format)| (*format, None)).collect();
        for (position, path) in outputs {
            let nearest = formats.iter().rposition(|(before, _)| before < position);
            match nearest.map(|index| &mut pairs[index].1) {
                Some(free @ None) => *free = Some(path.as_path()),
                _ => pairs.push((guess(path), Some(path))),
            }
        }
        pairs
    }
}

fn guess(path: &Path) -> Format {
    let extension = path.extension().and_then(|extension| extension.to_str());
    extension.and_then(Format::of_extension).unwrap_or(Format::Text)
}

impl clap::Args for Args {
    fn augment_args(command: Command) -> Command {
        let format = Arg::new("format")
            .long("format")
            .value_name("FORMAT")
            .value_parser(value_parser!(Format))
            .value_delimiter(',')
            .action(ArgAction::Append)
            .help(
                "The kind of report; repeat it for several [default: by FILE's extension, or text]",
            );
        let output = Arg::new("output")
            .long("output")
            .value_name("FILE")
            .value_parser(value_parser!(PathBuf))
            .action(ArgAction::Append)
            .help("Where the --format before it goes [default: standard output]");
        command.arg(format).arg(output)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Args {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self { formats: placed(matches, "format"), outputs: placed(matches, "output") })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|args| *self = args)
    }
}

fn placed<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, id: &str) -> Vec<(usize, T)> {
    let positions = matches.indices_of(id).into_iter().flatten();
    positions.zip(matches.get_many(id).into_iter().flatten().cloned()).collect()
}
