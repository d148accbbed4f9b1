//! A state in the program's own terms: its picture, its frames, and the tree of calls.

use serde_json::{Value as Json, json};

use crate::calls::CallStack;
use crate::draw::{Limits, Picture, Role};
use crate::driver::Run;
use crate::driver::navigator::outline::Row;
use crate::driver::navigator::{Goal, Navigator};
use crate::run::Timeline;
use crate::source::Sources;

/// How far back the stop before the present step is looked for, to mark what has changed since.
const LOOK_BACK: u64 = 400;

/// At its last step a run is shown as ended, with its last definitions and its result.
fn picture(timeline: &Timeline, sources: &Sources) -> Picture {
    let run = timeline.end().filter(|_| timeline.is_at_end()).unwrap_or(timeline.run());
    Picture::of(Run::of(run), sources, Limits::SLIDE)
}

/// Where the value of a variable of the present picture was made or last written.
pub(super) fn origin(navigator: &Navigator, sources: &Sources, frame: usize, slot: usize) -> Option<Goal> {
    let (timeline, picture) = (&navigator.timeline, picture(&navigator.timeline, sources));
    let run = timeline.end().filter(|_| timeline.is_at_end()).unwrap_or(timeline.run());
    Some(Goal::origin_of(picture.frames.get(frame)?.slots.get(slot)?.variable.as_ref()?, Run::of(run)))
}

fn picture_at_last_stop(timeline: &mut Timeline, sources: &Sources) -> Picture {
    let now = timeline.step();
    timeline.go_to(now.saturating_sub(LOOK_BACK), &mut || false);
    let (mut run, mut last_stop) = (Run::of(timeline.run()).clone(), timeline.step());
    while run.steps() + 1 < now && run.step().is_some() {
        if run.calls().is_some_and(CallStack::is_stop) {
            last_stop = run.steps();
        }
    }
    timeline.go_to(last_stop, &mut || false);
    let earlier = picture(timeline, sources);
    timeline.go_to(now, &mut || false);
    earlier
}

pub(super) fn state(navigator: &mut Navigator, sources: &Sources) -> Json {
    let earlier = picture_at_last_stop(&mut navigator.timeline, sources);
    let mut picture = picture(&navigator.timeline, sources);
    picture.mark_changes(&earlier);
    let frames = picture.frames.iter().map(|frame| {
        let variables = frame.slots.iter().map(|slot| {
            json!({
                "label": slot.label,
                "value": if slot.value.is_empty() { &slot.text } else { &slot.value },
                "isNamed": slot.role == Role::Named,
                "isChanged": slot.is_changed,
                "hasOrigin": slot.variable.is_some(),
            })
        });
        json!({
            "title": frame.title(),
            "note": frame.note(),
            "handlers": frame.handlers,
            "step": frame.step,
            "followsHidden": frame.follows_hidden,
            "variables": variables.collect::<Json>(),
        })
    });
    let calls: Json = navigator.outline.rows.iter().map(call).collect();
    json!({ "picture": picture.svg(), "frames": frames.collect::<Json>(), "calls": calls })
}

fn call(row: &Row) -> Json {
    let call = row.call.as_ref();
    let end = call.and_then(|call| call.end.as_ref());
    json!({
        "step": row.step,
        "indent": row.indent,
        "isClosed": row.is_closed,
        "text": call.map(|call| &call.text),
        "isTail": call.is_some_and(|call| call.is_tail),
        "isResumed": call.is_some_and(|call| call.is_resumed),
        "end": end.map(|end| json!({ "text": end.text, "isRaised": end.is_raised, "step": end.step })),
    })
}
