"""The VST3 in pedalboard, a JUCE host, which compensates the reported latency. It sends an effect no MIDI."""

import re

import numpy as np
import pedalboard
import pytest

RATE = 48_000

# VST3 carries MIDI controllers as 2080 hidden parameters. pedalboard would ask each for its text a thousand times.
pedalboard._pedalboard.PARAMETER_NAME_REGEXES_TO_IGNORE.add(re.compile("MIDI Ch"))


@pytest.fixture
def plugin(bundle):
    return pedalboard.load_plugin(str(bundle))


def put(plugin, **texts):
    """Types each value into the plugin's own parser."""
    for name, text in texts.items():
        parameter = plugin._get_parameter(name.replace("_", " "))
        parameter.raw_value = parameter.get_raw_value_for_text(text)


def texts(plugin):
    return {each.name: each.string_value for each in plugin._parameters if "MIDI" not in each.name}


def noise(frames, channels=2):
    return np.random.default_rng(1).uniform(-0.5, 0.5, (channels, frames)).astype(np.float32)


def tone(hz, frames):
    return np.tile(np.sin(2 * np.pi * hz * np.arange(frames) / RATE), (2, 1)).astype(np.float32)


@pytest.mark.parametrize(("rate", "channels"), [(44_100, 2), (48_000, 1), (96_000, 2)])
def test_the_default_nulls(plugin, rate, channels):
    audio = noise(rate // 2, channels)
    assert np.array_equal(plugin(audio, rate), audio)
    assert 0 < plugin.reported_latency_samples <= rate / 100


def test_half_speed_turns_1_khz_into_500_hz(plugin):
    put(plugin, Speed="0.5x")
    spectrum = np.abs(np.fft.rfft(plugin(tone(1000, RATE), RATE)[0, RATE // 4 : -RATE // 4])) / (RATE / 4)
    assert spectrum[250] == pytest.approx(1, abs=1e-3)
    assert np.delete(spectrum, 250).max() < 1e-6


def test_after_a_stop_and_a_restart_it_nulls_again(plugin):
    audio = noise(4 * RATE)
    parts = []
    for stop, second in zip(["Off", "On", "Off", "Off"], np.split(audio, 4, axis=1), strict=True):
        put(plugin, Stop=stop)
        parts.append(plugin(second, RATE, reset=False))
    output = np.concatenate(parts, axis=1)
    assert not output[:, int(1.7 * RATE) : int(1.9 * RATE)].any()
    # A stream that is never reset keeps its latency.
    latency = plugin.reported_latency_samples
    assert np.array_equal(output[:, 3 * RATE + latency :], audio[:, 3 * RATE : -latency])


def test_a_clean_32_khz_leaves_nothing_of_18_khz(plugin):
    put(plugin, Rate="32 kHz")
    assert np.abs(plugin(tone(18_000, RATE), RATE)[:, 2000:-2000]).max() < 10 ** (-120 / 20)


def test_state_round_trips(plugin, bundle):
    put(plugin, Speed="-7 st", Cycle_Note="1/8", Wow="30", Rate="Sweep", Sweep="9k", Bits="10", Dither="On")
    audio = noise(RATE)
    output = plugin(audio, RATE)
    copy = pedalboard.load_plugin(str(bundle))
    copy.raw_state = plugin.raw_state
    assert np.array_equal(copy(audio, RATE), output)
    assert texts(copy) == texts(plugin)
    assert texts(copy)["Speed"] == "0.667x"


def test_random_automation_and_block_sizes_stay_finite(plugin):
    random = np.random.default_rng(2)
    parameters = [plugin._get_parameter(name) for name in texts(plugin)]
    audio = noise(2048)
    audio[:, 500] = [np.nan, np.inf]
    plugin(audio, RATE, buffer_size=2048, reset=False)
    for _ in range(400):
        for index in random.integers(len(parameters), size=3):
            parameters[index].raw_value = random.random()
        output = plugin(audio[:, : random.integers(3, 2048)], RATE, buffer_size=2048, reset=False)
        assert np.isfinite(output).all()
