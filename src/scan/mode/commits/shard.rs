//! Shares out a history by path, so that each story is told whole by one shard.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bstr::ByteSlice;

use super::log::Log;
use crate::scan::Run;
use crate::source::git::Store;

/// What a blob costs besides its bytes, in bytes.
const BLOB_COST: u64 = 16 << 10;

/// Whether each of the log's paths falls to this shard, and a digest of the whole plan. Shards that
/// see different refs make different plans, and between them may leave a path out.
pub(super) fn share(run: &Run<'_>, store: Store<'_>, log: &Log) -> (Vec<bool>, Option<String>) {
    let Some(shard) = run.options.shard else { return (vec![true; log.paths.len()], None) };
    let weights = run.work.each(
        "sharing out paths",
        &log.paths,
        || store.objects(),
        |objects, (_, edits)| {
            let mut versions: Vec<_> = edits.iter().filter_map(|edit| edit.new).collect();
            versions.sort_unstable();
            versions.dedup();
            // In the order of their ids, the first is as good a sample as any.
            let size = versions.first().map_or(0, |&id| objects.size(id));
            vec![size.saturating_add(BLOB_COST).saturating_mul(versions.len() as u64)]
        },
    );
    let mut heaviest_first: Vec<usize> = (0..weights.len()).collect();
    heaviest_first.sort_by_key(|&at| Reverse(weights[at]));
    let shards = (1..=shard.count).take(weights.len());
    let mut loads: BinaryHeap<_> = shards.map(|index| Reverse((0u64, index))).collect();
    let (mut mine, mut digest) = (vec![false; weights.len()], crc32fast::Hasher::new());
    for at in heaviest_first {
        let Some(mut lightest) = loads.peek_mut() else { break };
        let Reverse((load, index)) = &mut *lightest;
        *load = load.saturating_add(weights[at]);
        mine[at] = *index == shard.index;
        digest.update(log.paths[at].0.as_bytes());
        digest.update(&index.to_le_bytes());
    }
    (mine, Some(format!("{:08x}", digest.finalize())))
}
