//! One self-contained web page that shows a bank: its plan, its costs and its response.

mod figures;
mod images;
mod plot;
mod quality;
mod spectrogram;
mod table;

pub(crate) use images::summed_images_warning;
use plot::Plot;
pub use quality::quality_plots;
use resinc_engine::bank::{Bank, Spec, Stage};
use resinc_engine::{Schedule, Setup};
use resinc_units::text::escape_markup;
pub(crate) use table::Table;

use crate::DesignError;
use crate::response::{CascadeResponse, Spectrum};
use crate::simulate::{Words, alone, rates_hz, run_stages, settling_frames};

const EDGE_POINTS: u32 = 1 << 16;

/// The page for `bank`, under the heading `title`. It needs no other file and runs no script.
pub(crate) fn html(bank: &Bank, title: &str) -> Result<String, DesignError> {
    let response = CascadeResponse::new(bank)?;
    let rates_hz = rates_hz(bank);
    let spectra: Vec<Spectrum> =
        bank.stages.iter().map(|stage| Spectrum::new(&stage.impulse_response())).collect();
    let errors = response.errors();
    let warning = summed_images_warning(&bank.spec, errors.residual)
        .map(|warning| format!("<p><strong>Warning:</strong> {}.</p>\n", escape_markup(&warning)));
    let mut body = format!(
        "<h1>{}</h1>\n<p>{} Hz to {} Hz, {} phase.</p>\n<h2>Spec</h2>\n{}{}<h2>Plan</h2>\n<p>Costs are for one channel, and delay is in output frames.</p>\n{}\
         <h2>The whole cascade</h2>\n<p>Dashed lines are the spec's limits. The impulse and the sweep are \
         the engine's own output; any line in the sweep but the tone's is an image or an alias.</p>\n{}",
        escape_markup(title),
        bank.input_rate_hz,
        bank.output_rate_hz,
        bank.phase(),
        Table::spec(&bank.spec, errors).to_html(),
        warning.unwrap_or_default(),
        Table::plan(bank).to_html(),
        grid(&cascade_plots(bank, &response, &spectra)?),
    );
    for (index, (stage, spectrum)) in bank.stages.iter().zip(&spectra).enumerate() {
        body += &format!(
            "<h2>Stage {}: {}/{}</h2>\n<p>The limits are those of the whole cascade. What this stage lets \
             through before its own stopband is for the others to remove.</p>\n{}",
            index + 1,
            stage.up,
            stage.down,
            grid(&stage_plots(stage, spectrum, bank.spec, [rates_hz[index], rates_hz[index + 1]])?),
        );
    }
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n{body}</body>\n</html>\n",
        escape_markup(title),
        include_str!("style.css"),
    ))
}

fn cascade_plots(
    bank: &Bank,
    response: &CascadeResponse,
    spectra: &[Spectrum],
) -> Result<Vec<Plot>, DesignError> {
    let spec = &bank.spec;
    let (input_hz, output_hz) = (f64::from(bank.input_rate_hz), f64::from(bank.output_rate_hz));
    let filter_rates_hz: Vec<f64> = bank
        .stages
        .iter()
        .zip(rates_hz(bank))
        .map(|(stage, rate_hz)| rate_hz * f64::from(stage.up))
        .collect();
    let gain = |hertz: f64| {
        spectra
            .iter()
            .zip(&filter_rates_hz)
            .map(|(spectrum, rate_hz)| spectrum.gain(hertz / rate_hz))
            .product()
    };
    // Beyond the higher rate's band a frequency folds before it leaves, which the plot of images shows.
    let top_hz = (input_hz.max(output_hz) / 2.0).min(4.0 * spec.stop_hz).max(1.1 * spec.stop_hz);

    let mut click = vec![0.0; (settling_frames(bank) as f64 * input_hz / output_hz) as usize + 1];
    click[0] = 1.0;
    let (answer, _) = run_stages(bank, Words::default(), click)?;
    let mut plots = vec![
        figures::magnitude(spec, top_hz, gain),
        figures::ripple("Passband ripple", spec, gain),
        figures::spurs(bank, response),
        figures::delay(spec, |hertz| response.delay_seconds(hertz)),
        figures::impulses("Impulse response", output_hz, 0.0, &[&answer]),
    ];
    plots.extend(sweep(Setup::from_bank(bank.clone()), [input_hz, output_hz], spec)?);
    Ok(plots)
}

fn stage_plots(
    stage: &Stage,
    spectrum: &Spectrum,
    spec: Spec,
    rates_hz: [f64; 2],
) -> Result<Vec<Plot>, DesignError> {
    let rate_hz = rates_hz[0] * f64::from(stage.up);
    let gain = |hertz: f64| spectrum.gain(hertz / rate_hz);
    let stop_hz = (0..EDGE_POINTS)
        .map(|point| rate_hz / 2.0 * f64::from(point) / f64::from(EDGE_POINTS))
        .find(|&hertz| gain(hertz) <= spec.stop_error)
        .unwrap_or(rate_hz / 2.0);
    let taps: Vec<f64> = stage.impulse_response().iter().map(|tap| tap * f64::from(stage.up)).collect();
    let mut plots = vec![
        figures::magnitude(&Spec { stop_hz, ..spec }, rate_hz / 2.0, gain),
        figures::ripple("Passband ripple", &spec, gain),
        figures::delay(&spec, |hertz| spectrum.group_delay(hertz / rate_hz) / rate_hz),
        figures::impulses("Impulse response", rate_hz, 0.0, &[&taps]),
    ];
    plots.extend(sweep(alone(stage.clone(), spec), rates_hz, &spec)?);
    Ok(plots)
}

fn sweep(setup: Setup, rates_hz: [f64; 2], spec: &Spec) -> Result<Option<Plot>, DesignError> {
    if (rates_hz[0] / rates_hz[1]).max(rates_hz[1] / rates_hz[0]) > spectrogram::MAX_RATIO {
        return Ok(None);
    }
    let mut converter = setup.schedule(Schedule::RealTime).converter()?;
    Ok(Some(spectrogram::sweep("Sweep", &mut converter, rates_hz, figures::floor_db(spec))))
}

fn grid(plots: &[Plot]) -> String {
    format!(
        "<div class=\"plots\">\n{}\n</div>\n",
        plots.iter().map(Plot::to_svg).collect::<Vec<_>>().join("\n")
    )
}
