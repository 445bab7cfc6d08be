using MathNet.Numerics.Distributions;
using QueueCluster.Queueing.Distributions;
using QueueCluster.Queueing.Processes;

namespace QueueCluster.Queueing.Methods.Simulation;

/// <summary>Draws the times of a process, from its parameters alone.</summary>
internal abstract class Source(Xoshiro random, double[] firstState)
{
    private readonly Choice first = new(firstState);

    protected Xoshiro Random => random;

    /// <summary>The state in which the next time is drawn.</summary>
    public int State { get; set; }

    /// <summary>The source for a process; with a slot, its times are whole numbers of slots.</summary>
    public static Source Of(Process process, double[] firstState, double slot, Xoshiro random)
    {
        Source source = process.Mechanism switch
        {
            ReplayedTimes replay => new RecordedSource(replay.Trace.Times, replay.Scale, random),
            SlottedBatches batches => new BatchSource(batches.Blocks, random, firstState),
            MarkedTimes marked => new MarkedSource(marked, random, firstState),
            MarkovianTimes markovian => new ChainSource(markovian.Chain, random, firstState),
            { PoissonRate: { } rate } => new ExponentialSource(1 / rate, random),
            _ => new SemiMarkovSource(process, random, firstState),
        };
        source = slot > 0 && process.Mechanism is not SlottedBatches ? new RoundedSource(source, slot, random) : source;
        source.Restart();
        return source;
    }

    /// <summary>Whether each time belongs to one customer, who takes it along if turned away or passed over.</summary>
    public virtual bool IsPersonal => false;

    /// <summary>Of a marked MAP or a BMAP: the mark of the event that ends the last time drawn.</summary>
    public virtual int Mark => 0;

    public abstract double Next();

    public virtual void Restart() => State = first.Draw(random);

    /// <summary>Goes on from where another source of the same process is.</summary>
    public virtual void CopyFrom(Source other) => State = other.State;

    private sealed class ExponentialSource(double mean, Xoshiro random) : Source(random, [1])
    {
        public override double Next() => mean * Random.Exponential();
    }

    private sealed class RoundedSource(Source exact, double slot, Xoshiro random) : Source(random, [1])
    {
        public override double Next() =>
            exact.Next() / slot is var slots && Math.Abs(slots - Math.Round(slots)) < 1e-9 * Math.Max(1, slots)
                ? Math.Round(slots)
                : Math.Floor(slots + Random.NextDouble());

        public override bool IsPersonal => exact.IsPersonal;

        public override int Mark => exact.Mark;

        public override void Restart() => exact.Restart();

        public override void CopyFrom(Source other) => exact.CopyFrom(((RoundedSource)other).Exact);

        private Source Exact => exact;
    }

    /// <summary>Measured times, which begin again at their end.</summary>
    private sealed class RecordedSource(double[] times, double scale, Xoshiro random) : Source(random, [1])
    {
        public override bool IsPersonal => true;

        public override double Next()
        {
            State = State < times.Length ? State : 0;
            return scale * times[State++];
        }
    }

    private sealed class SemiMarkovSource(Process process, Xoshiro random, double[] firstState)
        : Source(random, firstState)
    {
        private readonly Choice[] branches =
        [
            .. Enumerable
                .Range(0, process.States)
                .Select(i => new Choice(process.Branches.Select(b => b.From == i ? b.Weight : 0))),
        ];

        private readonly (Part[] Parts, Choice Part, Choice Next)[] draws = Array.ConvertAll(
            process.Branches,
            branch =>
                (
                    branch.Law.Parts.ToArray(),
                    new Choice(branch.Law.Parts.Select(part => part.Weight)),
                    new Choice(branch.To)
                )
        );

        private readonly Dictionary<PhaseTypeSpread, ChainSource> chains = [];

        public override double Next()
        {
            var (parts, choice, next) = draws[branches[State].Draw(Random)];
            var part = parts[choice.Draw(Random)];
            State = next.Draw(Random);
            return part.Offset
                + part.Spread switch
                {
                    null => 0,
                    GammaSpread { Shape: 1 } law => law.Scale * Random.Exponential(),
                    GammaSpread law => Gamma.Sample(Random, law.Shape, 1 / law.Scale),
                    UniformSpread law => law.Width * Random.NextDouble(),
                    LognormalSpread law => law.Median * Math.Exp(Normal.Sample(Random, 0, law.Sigma)),
                    WeibullSpread law => law.Scale * Math.Pow(Random.Exponential(), 1 / law.Shape),
                    ParetoSpread law => law.Min * Math.Exp(Random.Exponential() / law.Shape),
                    PhaseTypeSpread law => Absorption(law),
                    _ => throw new InvalidOperationException($"No sampler for {part.Spread.GetType().Name}."),
                };
        }

        private double Absorption(PhaseTypeSpread law)
        {
            if (!chains.TryGetValue(law, out var chain))
            {
                var restarts = law.Exits.SelectMany(exit => law.Initial.Select(p => exit * p)).ToArray();
                chains[law] = chain = new(new(law.Moves, restarts, []), Random, law.Initial);
                chain.Restart();
            }

            return chain.Next();
        }
    }

    private sealed class ChainSource(PhaseProcess chain, Xoshiro random, double[] firstState)
        : Source(random, firstState)
    {
        private readonly Choice[] moves =
        [
            .. chain
                .Moves.Chunk(chain.Phases)
                .Zip(chain.Events.Chunk(chain.Phases), (silent, ending) => new Choice(silent.Concat(ending))),
        ];

        public override double Next()
        {
            for (var time = 0.0; ;)
            {
                time += Random.Exponential() / moves[State].Total;
                (var isEvent, State) = Math.DivRem(moves[State].Draw(Random), moves.Length);
                if (isEvent == 1)
                {
                    return time;
                }
            }
        }
    }

    /// <summary>A batch arrives at the end of its slot, with no time between its customers.</summary>
    private sealed class BatchSource(double[][] batches, Xoshiro random, double[] firstState)
        : Source(random, firstState)
    {
        private readonly Choice[] slots =
        [
            .. firstState.Select(
                (_, i) =>
                    new Choice(batches.SelectMany(batch => batch.Skip(i * firstState.Length).Take(firstState.Length)))
            ),
        ];

        private int left;

        public override double Next()
        {
            var gap = 0;
            for (; left == 0; gap++)
            {
                (left, State) = Math.DivRem(slots[State].Draw(Random), slots.Length);
            }

            left--;
            return gap;
        }

        public override void Restart()
        {
            base.Restart();
            left = 0;
        }

        public override void CopyFrom(Source other) => (State, left) = (other.State, ((BatchSource)other).left);
    }
}
