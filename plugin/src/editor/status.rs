//! The bottom line: help for the control under the pointer, or what came of the last thing done.

use egui::accesskit::Role;
use egui::text::{LayoutJob, TextWrapping};
use egui::{Color32, Context, Id, Rect, Response, Sense, Ui, WidgetInfo, vec2};
use resinc_look::{color, font};
use resinc_units::text::printable;

const NEWS_SECONDS: f64 = 5.0;
const ERROR_SECONDS: f64 = 20.0;

#[derive(Clone)]
struct Message {
    text: String,
    ink: Color32,
    since: f64,
    seconds: f64,
}

pub trait Help {
    /// Shows `text` while the pointer is on this.
    fn help(self, text: &str) -> Self;
}

impl Help for Response {
    fn help(self, text: &str) -> Self {
        if self.dragged() || self.contains_pointer() && self.ctx.dragged_id().is_none() {
            self.ctx.data_mut(|data| data.insert_temp(id(), text.to_owned()));
        }
        self
    }
}

/// It stays for a while, or until the next click.
pub fn say(context: &Context, outcome: Result<String, String>) {
    match outcome {
        Ok(news) => post(context, &news, color::TEAL, NEWS_SECONDS),
        Err(error) => post(context, &error, color::RED, ERROR_SECONDS),
    }
}

/// For what was done, but not quite as it was asked for.
pub fn warn(context: &Context, text: &str) {
    post(context, text, color::AMBER, ERROR_SECONDS);
}

fn post(context: &Context, text: &str, ink: Color32, seconds: f64) {
    let message = Message { text: printable(text), ink, since: context.input(|input| input.time), seconds };
    context.data_mut(|data| data.insert_temp(id(), Some(message)));
}

/// Call after every control.
pub fn show(ui: &Ui, rect: Rect) {
    let (now, is_clicked) = ui.input(|input| (input.time, input.pointer.any_pressed()));
    let (message, help) = ui.data_mut(|data| {
        let message: &mut Option<Message> = data.get_temp_mut_or(id(), None);
        message.take_if(|message| now > message.since + if is_clicked { 0.0 } else { message.seconds });
        (message.clone(), data.remove_temp::<String>(id()))
    });
    let (text, ink) =
        message.map_or((help.unwrap_or_default(), color::MUTED), |message| (message.text, message.ink));
    let rect = rect.shrink2(vec2(4.0, 0.0));
    ui.interact(rect, id(), Sense::hover()).widget_info(|| WidgetInfo::labeled(Role::Status, true, &text));
    let mut job = LayoutJob::simple_singleline(text, font::regular(11.5), ink);
    job.wrap = TextWrapping { max_rows: 2, ..TextWrapping::wrap_at_width(rect.width() - 10.0) };
    let galley = ui.painter().layout_job(job);
    ui.painter().galley(rect.left_center() - vec2(0.0, galley.size().y / 2.0), galley, ink);
}

fn id() -> Id {
    Id::unique("status")
}
