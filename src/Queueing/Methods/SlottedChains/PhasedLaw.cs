using System.Runtime.CompilerServices;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// A time in slots as a discrete phase-type law. Phases 0 to <see cref="Last"/> count down the slots that are left. Any
/// further phases form a Markov chain, which leaves for the top of that countdown.
/// </summary>
/// <param name="initial">The law of the first phase.</param>
/// <param name="moves">A slot's moves within the chain.</param>
/// <param name="exits">The chance that a slot leaves the chain, from each of its phases.</param>
/// <param name="relativeError">The relative error of all these.</param>
internal sealed class PhasedLaw(double[] initial, double[] moves, double[] exits, double relativeError)
{
    private const int MostChainPhases = 128;

    public double[] Initial => initial;

    public double[] Moves => moves;

    public double[] Exits => exits;

    public double RelativeError => relativeError;

    public int Phases => initial.Length;

    public int Last => initial.Length - exits.Length - 1;

    public static PhasedLaw Listed(SlotLaw law) => new(law.Mass, [], [], law.RelativeError);

    /// <summary>
    /// The whole law, without a cut, if its tail is geometric or of phase type and it needs at most so many phases.
    /// </summary>
    public static PhasedLaw? Compact(Distribution law, double slot, int mostPhases)
    {
        var (tails, last) = (new List<Func<long, PhasedLaw>>(), 0L);
        for (var at = 0; at < law.Parts.Count; at++)
        {
            var part = law.Parts[at];
            var (whole, fraction) = RoundedVariable.Split(part.Offset, slot);
            last = Math.Max(last, whole + (fraction > 0 ? 1 : 0));
            if (last >= mostPhases)
            {
                return null;
            }

            if (part.Spread is not null)
            {
                if (part.Spread.AsPhaseType(MostChainPhases) is not { } chain)
                {
                    return null;
                }

                tails.Add(from => Rounded(chain, part.Weight, Math.Max(0, (from * slot) - part.Offset), slot));
            }
            else if (law.Dropped > 0 && slot == 1 && fraction == 0 && GeometricRun(law.Parts, at) is var (end, decay))
            {
                var (stay, leave) = (Math.Exp(-decay), -Elementary.ExpM1(-decay));
                tails.Add(from =>
                    new([part.Weight / leave * Math.Exp(-decay * (from - whole + 1))], [stay], [leave], 0)
                );
                at = end;
            }
        }

        var chains = tails.ConvertAll(tail => tail(last));
        var order = chains.Sum(chain => chain.Phases);
        if (order == 0 || order > MostChainPhases || last + order >= mostPhases)
        {
            return null;
        }

        var (moves, first) = (new double[order * order], 0);
        foreach (var chain in chains)
        {
            for (var i = 0; i < chain.Phases; i++)
            {
                chain.Moves.AsSpan(i * chain.Phases, chain.Phases).CopyTo(moves.AsSpan(((first + i) * order) + first));
            }

            first += chain.Phases;
        }

        var head = new RoundedVariable(law, slot).Lumped(0, (int)last + 1);
        return new(
            [.. head.Mass.Append(0).Take((int)last + 1), .. chains.SelectMany(chain => chain.Initial)],
            moves,
            [.. chains.SelectMany(chain => chain.Exits)],
            head.RelativeError + chains.Max(chain => chain.RelativeError)
        );
    }

    /// <summary>E[R^k] for the slots R that are left, by the order k from 0 and then by phase.</summary>
    public double[][] Moments(int order)
    {
        var (moments, visits) = (new double[order + 1][], exits.Length > 0 ? StateReduction.Visits(moves, exits) : []);
        for (var k = 0; k <= order; k++)
        {
            moments[k] = new double[Phases];
            for (var left = 0; left < Phases; left++)
            {
                moments[k][left] = k == 0 ? 1 : moments[k - 1][left] * left;
            }

            if (k > 0 && exits.Length > 0)
            {
                var reward = Dense.Scaled(exits, Math.Pow(Last + 1, k));
                for (var i = 0; i < k; i++)
                {
                    var later = Dense.Apply(moves, moments[i].AsSpan(Last + 1));
                    Dense.AddScaled(MomentAlgebra.Binomial(k, i), later, reward);
                }

                Dense.Apply(visits, reward).CopyTo(moments[k], Last + 1);
            }
        }

        return moments;
    }

    /// <summary>Adds the slots in which times end that are now in given phases. Returns what ends later.</summary>
    public double Finish(ReadOnlySpan<double> phases, Span<double> ends)
    {
        var within = Math.Min(Last + 1, ends.Length);
        Dense.AddScaled(1, phases[..within], ends);
        return Dense.Sum(phases[within..(Last + 1)]) + RunChain(phases[(Last + 1)..], [], ends);
    }

    /// <summary>The same for new times, from the slots in which they begin: a convolution.</summary>
    public double Convolve(ReadOnlySpan<double> begins, Span<double> ends)
    {
        var (from, to) = (begins.IndexOfAnyExcept(0.0), begins.LastIndexOfAnyExcept(0.0) + 1);
        if (from < 0)
        {
            return 0;
        }

        var (first, last) = (Math.Max(0, Array.FindIndex(initial, p => p > 0)), Math.Min(Last, ends.Length - 1 - from));
        if (first <= last)
        {
            var (taps, length) = (initial[first..(last + 1)], Math.Min(ends.Length, to + last) - from - first);
            Array.Reverse(taps);
            var (padded, sums) = (new double[length + taps.Length], new double[length]);
            begins.Slice(from, Math.Min(to - from, length)).CopyTo(padded.AsSpan(taps.Length - 1));
            Kernel.Widest.Correlate(taps, padded, sums);
            Dense.AddScaled(1, sums, ends[(from + first)..]);
        }

        var later = 0.0;
        for (var t = Math.Max(from, ends.Length - Last); t < to; t++)
        {
            later += begins[t] * ListedTails[ends.Length - t];
        }

        return later + RunChain(new double[exits.Length], begins, ends);
    }

    private double[] ListedTails => field ??= Dense.SumsFromEnd(initial.AsSpan(0, Last + 1), 1);

    /// <summary>
    /// The part of a rounded phase-type law (α, T) beyond a slot that begins at the given age. Its tail k slots later
    /// is the mean of α e^(Tx) 1 over a slot, so it is discrete phase-type with the moves e^(T slot).
    /// </summary>
    private static PhasedLaw Rounded(PhaseTypeSpread law, double weight, double age, double slot)
    {
        // Two more states: the end, and a source so slow that it feeds the chain evenly throughout the slot.
        const double Trickle = 1e-20;
        var (n, wide) = (law.Phases, law.Phases + 2);
        var aged = age > 0 ? Dense.Multiply(law.Initial, MatrixExponential.Of(law.Moves, law.Exits, age)) : law.Initial;
        var rates = new double[wide * wide];
        for (var i = 0; i < n; i++)
        {
            law.Moves.AsSpan(i * n, n).CopyTo(rates.AsSpan(i * wide));
            (rates[(i * wide) + n], rates[((n + 1) * wide) + i]) = (law.Exits[i], aged[i] * Trickle / slot);
        }

        var step = MatrixExponential.Of(rates, new double[wide], slot);
        return new(
            Dense.Scaled(step.AsSpan((n + 1) * wide, n), weight / Trickle),
            Dense.Restrict(step, [.. Enumerable.Range(0, n)]),
            [.. Enumerable.Range(0, n).Select(i => step[(i * wide) + n])],
            Dense.Epsilon * (8 + (2 * slot * Dense.RowSums(rates, wide).Max()))
        );
    }

    /// <summary>The last part of a geometric law that begins at a given part, and the rate at which it falls.</summary>
    private static (int End, double Decay)? GeometricRun(IReadOnlyList<Part> parts, int first)
    {
        // Weights this small have lost digits.
        const double Blurred = 1e-290;
        var (end, sharp) = (first, first);
        var ratio = first + 1 < parts.Count ? parts[first + 1].Weight / parts[first].Weight : 0;
        while (
            end + 1 < parts.Count
            && parts[end + 1] is { Spread: null } next
            && next.Offset == parts[end].Offset + 1
            && (next.Weight < Blurred || Math.Abs(next.Weight - (ratio * parts[end].Weight)) < 1e-12 * next.Weight)
        )
        {
            end++;
            sharp = next.Weight < Blurred ? sharp : end;
        }

        var fallen = parts[sharp].Weight / parts[first].Weight;
        return fallen < 1e-30 ? (end, -Math.Log(fallen) / (sharp - first)) : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double RunChain(ReadOnlySpan<double> phases, ReadOnlySpan<double> begins, Span<double> ends)
    {
        var (order, top, later) = (exits.Length, Last + 1, 0.0);
        var (now, next) = (phases.ToArray(), new double[order]);
        for (var t = 0; t < ends.Length && order > 0; t++)
        {
            var (begun, left) = (t < begins.Length ? begins[t] : 0, 0.0);
            for (var i = 0; i < order; i++)
            {
                var mass = now[i] + (begun * initial[top + i]);
                now[i] = 0;
                if (mass > Dense.Negligible)
                {
                    left += mass * exits[i];
                    RunMatrix.AddScaled(mass, moves.AsSpan(i * order, order), next);
                }
            }

            (t + top < ends.Length ? ref ends[t + top] : ref later) += left;
            (now, next) = (next, now);
        }

        return later + Dense.Sum(now);
    }
}
