//! The figures of composites and arrays, from those of their parts.

use indexmap::IndexMap;

use crate::model::{Model, Role};
use crate::results::{Account, BlockResult, HalfWidths};

/// The results to show, by name, each with the block whose timeline is its own.
pub type Shown = IndexMap<String, (BlockResult, Option<usize>)>;

/// `raw` has every block's own figures.
pub fn shown(model: &Model, mut raw: Vec<BlockResult>) -> Shown {
    let mut parts = vec![Vec::new(); raw.len()];
    let mut top = Vec::new();
    for (index, block) in model
        .blocks
        .iter()
        .enumerate()
        .filter(|(_, block)| !matches!(block.role, Role::Exit | Role::Bypassed))
    {
        block.owner.map_or(&mut top, |owner| &mut parts[owner]).push(index);
    }
    let mut series: Vec<_> = (0..raw.len()).collect();
    // Parts come after their composite, so going backwards rolls up from the inside.
    for (index, block) in model.blocks.iter().enumerate().rev() {
        let Role::Entry { exit } = block.role else { continue };
        let whole = match parts[index][..] {
            [only] if model.blocks[only].name == block.name => {
                series[index] = series[only];
                parts[index] = std::mem::take(&mut parts[only]);
                let part = std::mem::take(&mut raw[only]);
                // A refused message waits at the entry or the exit.
                let before = raw[index].held;
                let after = raw[exit].held;
                BlockResult {
                    arrived: part.arrived + before,
                    departed: part.departed.saturating_sub(after),
                    held: part.held + before + after,
                    outputs: raw[exit].outputs.clone(),
                    ..part
                }
            }
            ref several => {
                series[index] = exit;
                composite(&raw[index], &raw[exit], several.iter().map(|&part| &raw[part]))
            }
        };
        let own = std::mem::take(&mut raw[index]);
        raw[index] =
            BlockResult { element: own.element, label: own.label, reports: own.reports, ..whole };
    }
    let mut shown = Shown::new();
    let mut pending: Vec<_> = top.into_iter().rev().map(|index| (index, None)).collect();
    while let Some((index, mut part_of)) = pending.pop() {
        let block = &model.blocks[index];
        let result = std::mem::take(&mut raw[index]);
        if let Some(array) = &block.array {
            match shown.get_mut(array) {
                Some((sum, _)) => add_copy(sum, &result),
                None => {
                    shown.insert(array.clone(), (first_copy(&result, part_of), None));
                }
            }
            part_of = Some(array.clone());
        }
        shown.insert(block.name.clone(), (BlockResult { part_of, ..result }, Some(series[index])));
        pending.extend(parts[index].iter().rev().map(|&part| (part, Some(block.name.clone()))));
    }
    shown
}

/// It is as busy as its busiest part, and has the queue and the storage of its fullest.
fn composite<'a>(
    entry: &BlockResult,
    exit: &BlockResult,
    parts: impl Iterator<Item = &'a BlockResult> + Clone,
) -> BlockResult {
    let mut whole =
        BlockResult { arrived: entry.arrived, held: entry.held + exit.held, ..exit.clone() };
    whole.account = entry.account;
    for part in parts.clone() {
        whole.parts += 1;
        whole.add_inner_counts(part);
        whole.exposure.is_steady &= part.exposure.is_steady;
        whole.exposure.late_burst += part.exposure.late_burst;
        // A resource counts uses, and not messages.
        if part.is_resource {
            whole.held -= part.held;
            whole.absorbed -= part.absorbed;
            continue;
        }
        // What a part makes or delivers has used no wire.
        whole.arrived += part.originated;
        whole.originated += part.originated;
        whole.departed += part.account.delivered;
        add_account(&mut whole.account, &part.account, part.account.originated);
        // A composite's arrivals were weighed at this one's entry too, but a copy is new.
        if part.parts == 0 {
            whole.account.carried += part.account.carried;
            whole.made += part.account.sent_aside;
            whole.absorbed += part.account.ended_aside;
        }
    }
    let most = |figure: fn(&BlockResult) -> Option<f64>| {
        let figures = parts.clone().filter_map(|part| Some((figure(part)?, part)));
        figures.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, part)| part)
    };
    if let Some(busiest) = most(|part| part.units.map(|_| part.load())) {
        whole.units = busiest.units;
        whole.utilization = busiest.utilization;
        whole.on_duty = busiest.on_duty;
        whole.utilization_on_duty = busiest.utilization_on_duty;
        whole.blocked = busiest.blocked;
        whole.half_widths.utilization = busiest.half_widths.utilization;
    }
    if let Some(longest) = most(|part| Some(part.queue.as_ref()?.length.mean)) {
        whole.queue = longest.queue.clone();
        whole.half_widths.queue_length = longest.half_widths.queue_length;
    }
    if let Some(fullest) = most(|part| Some(part.storage.as_ref()?.bits.max)) {
        whole.storage = fullest.storage.clone();
        whole.unseen.bits = fullest.unseen.bits;
    }
    if forms_messages(&whole) {
        // The frames that were lost were formed in here, and so count as absorbed.
        let lost = std::mem::replace(&mut whole.lost, whole.account.doomed_in_all);
        whole.absorbed += lost.saturating_sub(whole.lost);
        whole.made += whole.lost.saturating_sub(lost);
        // If only whole messages come and go, those that are left over are the ones that it holds.
        let is_closed = whole.account.carried == 0.0 && exit.account.carried == 0.0;
        if is_closed && whole.departed == exit.departed {
            whole.held = whole.arrived.saturating_sub(whole.departed + whole.lost);
            whole.made = whole.departed + whole.lost + whole.held + whole.absorbed - whole.arrived;
        }
    }
    work_out_loss(&mut whole);
    whole
}

/// Whether batches, pieces or attempts are made of the messages in it.
fn forms_messages(whole: &BlockResult) -> bool {
    whole.absorbed > 0 || whole.account.sent_aside > 0
}

fn add_account(sum: &mut Account, part: &Account, arrived: f64) {
    sum.arrived += arrived;
    sum.originated += part.originated;
    sum.gained += part.gained;
    sum.lost += part.lost;
    sum.doomed += part.doomed;
    sum.doomed_in_all += part.doomed_in_all;
    sum.delivered += part.delivered;
    sum.sent_aside += part.sent_aside;
}

/// Where messages are packed or split inside, frames cannot be set against them. So the share is then
/// of the messages of sources: a lost frame of ten counts ten, and three lost pieces of one count one.
fn work_out_loss(whole: &mut BlockResult) {
    let Account { arrived, gained, lost, carried, doomed, .. } = whole.account;
    let (lost, all) =
        if forms_messages(whole) { (doomed, arrived + carried) } else { (lost, arrived + gained) };
    whole.loss_fraction = if all > 0.0 { (lost / all).min(1.0) } else { 0.0 };
    whole.exposure.messages = all;
}

fn first_copy(copy: &BlockResult, part_of: Option<String>) -> BlockResult {
    BlockResult {
        part_of,
        parts: 1,
        is_array: true,
        half_widths: HalfWidths::default(),
        used_by: IndexMap::new(),
        ..copy.clone()
    }
}

/// Counts and rates add up. The rest is what one copy has, on average.
fn add_copy(sum: &mut BlockResult, copy: &BlockResult) {
    sum.add_counts(copy);
    sum.throughput += copy.throughput;
    sum.bit_rate += copy.bit_rate;
    sum.average_levels(copy, sum.parts);
    sum.parts += 1;
    add_account(&mut sum.account, &copy.account, copy.account.arrived);
    sum.account.carried += copy.account.carried;
    work_out_loss(sum);
    for (own, theirs) in sum.outputs.values_mut().zip(copy.outputs.values()) {
        own.throughput += theirs.throughput;
        own.bit_rate += theirs.bit_rate;
        if own.to != theirs.to {
            own.to = own.to.split('[').next().unwrap_or_default().to_owned();
        }
    }
}
