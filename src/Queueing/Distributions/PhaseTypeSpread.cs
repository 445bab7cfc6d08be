using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using QueueCluster.Queueing.Markov;

namespace QueueCluster.Queueing.Distributions;

/// <summary>The time until a Markov chain ends. <paramref name="moves"/> has a zero diagonal.</summary>
internal sealed class PhaseTypeSpread(double[] initial, double[] moves, double[] exits) : Spread
{
    private double[]? times;

    public double[] Initial => initial;

    public double[] Moves => moves;

    public double[] Exits => exits;

    public int Phases => exits.Length;

    public override double Variance => Moment(2) - Math.Pow(Moment(1), 2);

    /// <summary>That of the Erlang law of as many phases, which is the narrowest.</summary>
    public override double Width => new GammaSpread(Phases, Moment(1) / Phases).Width;

    public override double Abscissa => 1 / PerronRoot.Of(Times);

    /// <summary>The expected time in each phase, from each phase.</summary>
    private double[] Times => times ??= StateReduction.Visits(moves, exits);

    /// <summary>The same chain from another start.</summary>
    public PhaseTypeSpread StartedBy(double[] start) => new(start, moves, exits) { times = Times };

    public override double Moment(int order) => MomentFrom(initial, order);

    public override double UpperMoment(int order, double x)
    {
        var alive = After(x)[..Phases];
        return Distribution.Shifted(x, order, k => MomentFrom(alive, k));
    }

    public override double Cdf(double x) => x <= 0 ? 0 : After(x)[Phases];

    public override double Tail(double x) => x <= 0 ? 1 : Dense.Sum(After(x).AsSpan(0, Phases));

    public override double Density(double x) => x < 0 ? 0 : Dense.Dot(exits, After(x));

    public override double RelativeErrorAt(double x) =>
        Dense.Epsilon * 4 * (Phases + 4) * (1 + (MatrixExponential.Uniformize(moves, exits).Rate * x));

    public override EventCounts Counts(double rate, int count)
    {
        var counts = new EventCounts(count) { RelativeError = Dense.Epsilon * (4 + (2 * Phases)) };
        var untilEvent = StateReduction.Visits(moves, [.. exits.Select(exit => exit + rate)]);
        var phase = initial;
        for (var k = 0; k < count && Dense.Sum(phase) > 0; k++)
        {
            phase = Dense.Multiply(phase, untilEvent);
            counts.Exactly[k] = Dense.Dot(phase, exits);
            Dense.Scale(phase, Dense.Sum(phase) > Dense.Negligible ? rate : 0);
        }

        counts.Beyond = Dense.Sum(phase);
        counts.Overshoot = rate * MomentFrom(phase, 1);
        return counts;
    }

    public override EventTransform Transform(double rate, int count, double damping, double floor)
    {
        var leaving = Dense.RowSums(moves, Phases);
        var start = CreateVector.Dense(Phases, i => new Complex(initial[i], 0));
        var ends = CreateVector.Dense(Phases, i => new Complex(exits[i], 0));
        return (frequency, counts) =>
        {
            var s = new Complex(damping, frequency);
            var untilEvent = Shifted(s + rate).Inverse();
            var phase = start;
            foreach (ref var term in counts)
            {
                phase *= untilEvent;
                term = phase.DotProduct(ends);
                phase *= rate;
            }

            return Shifted(s).Transpose().Solve(start).Sum();
        };

        Matrix<Complex> Shifted(Complex s) =>
            CreateMatrix.Dense(Phases, Phases, (i, j) => i == j ? s + leaving[i] + exits[i] : -moves[(i * Phases) + j]);
    }

    public override PhaseTypeSpread? AsPhaseType(int mostPhases) => Phases <= mostPhases ? this : null;

    private double MomentFrom(double[] phase, int order)
    {
        for (var k = 1; k <= order; k++)
        {
            phase = Dense.Multiply(phase, Times);
            Dense.Scale(phase, k);
        }

        return Dense.Sum(phase);
    }

    /// <summary>The law of the phase at a time, with the end as one more phase.</summary>
    private double[] After(double time)
    {
        var order = Phases + 1;
        var whole = new double[order * order];
        for (var i = 0; i < Phases; i++)
        {
            moves.AsSpan(i * Phases, Phases).CopyTo(whole.AsSpan(i * order));
            whole[(i * order) + Phases] = exits[i];
        }

        return Dense.Multiply([.. initial, 0], MatrixExponential.Of(whole, new double[order], time));
    }
}
