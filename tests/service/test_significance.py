"""A peak is significant if it stands clear of the noise around it, whatever the colour of that noise."""
import numpy as np
import pytest
from answers_support import NOISES, ask, codes, noise, resonance, significant, sine
from daemon import Daemon
from scipy import signal


def with_gaps(samples, dice):
    """A tenth is lost here and there, and a tenth in one stretch."""
    start = dice.integers(1, len(samples) * 8 // 10)
    samples[start:start + len(samples) // 10] = np.nan
    samples[1:-1][dice.random(len(samples) - 2) < 0.1] = np.nan
    return samples


@pytest.mark.parametrize("way", ["whole", "segments", "filled", "filled segments", "fitted", "auto", "auto with gaps"])
def test_noise_seldom_has_a_significant_peak(fftd, way):
    dice = np.random.default_rng(len(way))
    alarms = []
    for count, repeats in [(100, 24), (1000, 16), (10_000, 3), (100_000, 1)]:
        for kind in NOISES * repeats:
            samples = noise(kind, count, dice)
            options = {"segment": max(count // int(dice.choice([4, 16])), 20)} if "segments" in way else {}
            options.update({"auto": True} if "auto" in way else {"significant": True})
            options.update({"gaps": "fit"} if way == "fitted" else {})
            has_gaps = way not in ("whole", "segments", "auto")
            reply = ask(fftd, with_gaps(samples, dice) if has_gaps else samples, max_points=1, **options)
            alarms.append(bool(reply["channels"][0]["peaks"]))
    assert np.mean(alarms) <= 0.03


def test_a_laxer_false_alarm_lets_more_noise_through(fftd):
    dice = np.random.default_rng(1)
    counts = {chance: sum(bool(significant(ask(fftd, dice.normal(size=1000), false_alarm=chance, max_points=1)))
                          for _ in range(100)) for chance in (1e-4, 0.5)}
    assert counts[1e-4] == 0 and 8 <= counts[0.5] <= 50


def test_a_weak_tone_is_found_nine_times_in_ten(fftd):
    dice = np.random.default_rng(2)
    found = []
    for frequency in dice.uniform(0.02, 0.48, 200):
        reply = ask(fftd, dice.normal(size=2000) + 0.3 * sine(frequency, 2000, dice.uniform(0, 7)), max_points=1)
        found.append(any(abs(peak["frequency"] - frequency) < 1e-3 for peak in significant(reply)))
    assert np.mean(found) >= 0.9


@pytest.mark.parametrize("options, noise_bins", [({}, 1.5), ({"window": "none"}, 1), ({"nfft": 16000}, 1.5)])
def test_snr_is_the_height_over_the_noise_in_a_bin(fftd, options, noise_bins):
    dice = np.random.default_rng(3)
    ratios = [significant(ask(fftd, sine(0.2, 4000) + dice.normal(size=4000), max_points=1, **options))[0]["snr_db"]
              for _ in range(20)]
    assert np.mean(ratios) == pytest.approx(10 * np.log10(4000 / 4 / noise_bins), abs=0.6)


def test_steady_tones_get_no_warning(fftd):
    dice = np.random.default_rng(4)
    for _ in range(200):
        count = int(10 ** dice.uniform(2, 4))
        samples = dice.uniform(-5, 5) + sine(dice.uniform(3 / count, 0.48), count, dice.uniform(0, 7))
        reply = ask(fftd, samples + dice.choice([0, 0.01, 0.3]) * dice.normal(size=count), max_points=1)
        assert codes(reply) == [] and reply["channels"][0]["peaks"][0]["significant"]


def test_the_option_lists_just_those_that_are_marked(fftd):
    dice = np.random.default_rng(5)
    samples = noise("walk", 4000, dice) + 2 * sine(0.1, 4000) + 0.3 * sine(0.4, 4000)
    marked = significant(ask(fftd, samples, peaks=2000))
    assert [peak["frequency"] for peak in marked] == pytest.approx([0.1, 0.4], abs=1e-4)
    assert ask(fftd, samples, significant=True)["channels"][0]["peaks"] == marked


def test_a_negative_frequency_is_judged_too(fftd):
    dice = np.random.default_rng(6)
    samples = np.exp(-2j * np.pi * 0.2 * np.arange(2000)) + dice.normal(size=2000) + 1j * dice.normal(size=2000)
    [peak] = ask(fftd, samples, complex=True, significant=True)["channels"][0]["peaks"]
    assert peak["frequency"] == pytest.approx(-0.2, abs=1e-4)


def test_a_days_cycle_shows_in_a_week(fftd):
    dice = np.random.default_rng(7)
    for _ in range(10):
        [peak] = significant(ask(fftd, sine(1 / 24, 168, dice.uniform(0, 7)) + 0.3 * dice.normal(size=168)))
        assert peak["period"] == pytest.approx(24, rel=0.03)


@pytest.mark.parametrize("cycles", [2, 3.3, 5, 7, 12.3, 40])
def test_each_harmonic_of_a_square_wave_is_significant(fftd, cycles):
    dice = np.random.default_rng(8)
    wave = signal.square(2 * np.pi * cycles * np.arange(2400) / 2400 + 1) + 0.02 * dice.normal(size=2400)
    peaks = ask(fftd, wave, significant=True, peaks=3)["channels"][0]["peaks"]
    assert [2400 * peak["frequency"] / cycles for peak in peaks] == pytest.approx([1, 3, 5], rel=0.03)


@pytest.mark.parametrize("cycles", [0.9, 1, 1.2, 1.5, 2.3])
@pytest.mark.parametrize("window", ["hann", "flattop"])
def test_a_sine_of_about_one_cycle_is_a_peak(fftd, cycles, window):
    dice = np.random.default_rng(9)
    for count in (64, 1001):
        samples = 512 + 300 * sine(cycles / count, count, dice.uniform(0, 7)) + dice.normal(size=count)
        [peak] = significant(ask(fftd, samples, window=window))
        assert (count * peak["frequency"], peak["value"]) == pytest.approx((cycles, 300), rel=0.02)


def test_a_resonance_is_one_peak_and_a_tone_on_it_another(fftd):
    dice = np.random.default_rng(10)
    samples = resonance(0.1, 8, 64000, dice)
    [top] = significant(ask(fftd, samples, segment=1024))
    assert top["frequency"] == pytest.approx(0.1, rel=0.04)
    peaks = significant(ask(fftd, samples + 0.8 * sine(0.12, 64000), segment=1024))
    assert sorted(peak["frequency"] for peak in peaks) == pytest.approx([0.1, 0.12], rel=0.04)


def test_a_list_of_peaks_that_can_never_fit_is_too_large():
    with Daemon("--max-memory", "64M") as fftd:
        samples = np.random.default_rng(11).normal(size=2**19).astype("<f4").tobytes()
        fftd.refused("/spectrum?dtype=f32&max_points=1&peaks=100000000", samples, 413, "too_large")
        assert len(fftd.ok("/spectrum?dtype=f32&max_points=1&peaks=2000", samples)["channels"][0]["peaks"]) == 2000
