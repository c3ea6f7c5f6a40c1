/* Measures whichever libsoxr it is run with: measure RECIPE FLAGS FROM_HZ TO_HZ
 *
 * Prints the engine, the worst lag in output frames, and over tones up to the recipe's band edge the worst
 * residual and droop in dB. If the rate falls, the residual also covers a tone that must not come through. */
#include <math.h>
#include <soxr.h>
#include <stdio.h>
#include <stdlib.h>

enum { FITTED_FRAMES = 4096, LAG_BLOCK = 3 };

static double from_hz, to_hz, *input, *output;
static size_t input_frames, output_frames;
static soxr_t resampler;

static void check(soxr_error_t error) {
    if (error) {
        fprintf(stderr, "%s\n", error);
        exit(1);
    }
}

/* Unlike fmax, this keeps a NaN. */
static double worse(double worst, double value) { return isnan(worst) || value <= worst ? worst : value; }

static double phase(double hertz, size_t frame, double rate_hz) {
    return 2 * M_PI * fmod(hertz * (double)frame, rate_hz) / rate_hz;
}

static double worst_lag(void) {
    double worst = 0;
    size_t total = 0, written;
    for (size_t frame = LAG_BLOCK; frame <= input_frames; frame += LAG_BLOCK) {
        check(soxr_process(resampler, input, LAG_BLOCK, NULL, output, output_frames, &written));
        total += written;
        worst = worse(worst, (double)frame * to_hz / from_hz - (double)total);
    }
    return worst;
}

/* Converts a tone, and returns the middle of the result. */
static const double *convert_tone(double hertz) {
    size_t written, flushed;
    for (size_t frame = 0; frame < input_frames; frame++) input[frame] = sin(phase(hertz, frame, from_hz));
    check(soxr_clear(resampler));
    check(soxr_process(resampler, input, input_frames, NULL, output, output_frames, &written));
    check(soxr_process(resampler, NULL, 0, NULL, output + written, output_frames - written, &flushed));
    return output + (output_frames - FITTED_FRAMES) / 2;
}

/* The amplitude of what is left when the sine with these two parts is taken away. */
static double rest(const double *samples, double hertz, double sine, double cosine) {
    double sum = 0;
    for (size_t frame = 0; frame < FITTED_FRAMES; frame++) {
        double angle = phase(hertz, frame, to_hz);
        sum += pow(samples[frame] - sine * sin(angle) - cosine * cos(angle), 2);
    }
    return sqrt(2 * sum / FITTED_FRAMES);
}

/* Fits a sine by least squares. Returns its amplitude, and sets that of the rest. */
static double fit(const double *samples, double hertz, double *residual) {
    double ss = 0, sc = 0, cc = 0, xs = 0, xc = 0;
    for (size_t frame = 0; frame < FITTED_FRAMES; frame++) {
        double s = sin(phase(hertz, frame, to_hz)), c = cos(phase(hertz, frame, to_hz));
        ss += s * s, sc += s * c, cc += c * c, xs += samples[frame] * s, xc += samples[frame] * c;
    }
    double sine = (xs * cc - xc * sc) / (ss * cc - sc * sc), cosine = (xc * ss - xs * sc) / (ss * cc - sc * sc);
    *residual = rest(samples, hertz, sine, cosine);
    return hypot(sine, cosine);
}

int main(int count, char **arguments) {
    if (count != 5) return 2;
    soxr_quality_spec_t quality = soxr_quality_spec(strtoul(arguments[1], NULL, 0), strtoul(arguments[2], NULL, 0));
    soxr_io_spec_t io = soxr_io_spec(SOXR_FLOAT64_I, SOXR_FLOAT64_I);
    soxr_error_t error;
    from_hz = atof(arguments[3]), to_hz = atof(arguments[4]);
    resampler = soxr_create(from_hz, to_hz, 1, &error, &io, &quality, NULL);
    check(error);

    /* Long enough for the longest filter to settle on both sides of the middle. */
    double lower_hz = fmin(from_hz, to_hz), seconds = 18000 / lower_hz;
    input_frames = (size_t)(seconds * from_hz), output_frames = (size_t)(seconds * to_hz) + 2;
    input = calloc(input_frames, sizeof *input), output = calloc(output_frames, sizeof *output);

    double lag = worst_lag(), worst_residual = 0, worst_droop = 0, residual;
    /* The quick recipe promises no band. */
    double edge_hz = (quality.precision == 0 ? 0.8 : quality.passband_end) * lower_hz / 2;
    const double shares[] = {0.05, 0.45, 0.8, 1};
    for (size_t tone = 0; tone < sizeof shares / sizeof *shares; tone++) {
        double hertz = floor(shares[tone] * edge_hz), gain = fit(convert_tone(hertz), hertz, &residual);
        worst_residual = worse(worst_residual, residual);
        worst_droop = worse(worst_droop, fabs(20 * log10(gain)));
    }
    if (from_hz > 1.02 * to_hz) worst_residual = worse(worst_residual, rest(convert_tone(floor(0.505 * to_hz)), 0, 0, 0));
    printf("%s %.1f %.1f %.3g\n", soxr_engine(resampler), lag, 20 * log10(worst_residual), worst_droop);
    soxr_delete(resampler);
    free(input), free(output);
    return 0;
}
