using QueueCluster.Queueing.Markov;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.SlottedChains;

/// <summary>
/// The wait or the sojourn, from what admitted customers find. One who finds n stays for the rest of the service under
/// way and for n more. The sum over n goes by Horner's rule, for moments and for probabilities, in positive terms.
/// </summary>
/// <param name="queue">The queue.</param>
/// <param name="law">Its long run.</param>
/// <param name="isSojourn">Whether the customer's own service counts.</param>
internal sealed class QueuedDelay(EventQueue queue, EventLaw law, bool isSojourn)
    : LatticeVariable(queue.Problem.Queue.Clock.Slot)
{
    private readonly double[][] admitted = law.Admitted[..(law.Admitted.Length - Unreached(law.Admitted))];
    private readonly SlotTimer service = queue.ServiceTimer;
    private double[] moments = [];

    // The listed slots, and the tails from each; the last tail is all that lies beyond them.
    private double[] mass = [];
    private double[] tails = [1];

    private PhasedLaw[] Whole => field ??= [.. queue.Services.Timer(isListed: false).Branches.Select(b => b.Law)];

    private int Least => isSojourn ? 0 : 1;

    private double Error => (2 * law.Error) + (queue.Error * (admitted.Length + 2));

    /// <summary>The multiplications that listing so many slots takes.</summary>
    public static double Cost(EventQueue queue, double levels, double slots) =>
        levels * slots * (queue.Services.ConvolutionCost(slots) + (20.0 * queue.Services.States));

    public override Estimate Mass(long k) => Reach(k) ? Rounded(mass[k], k) : Beyond;

    public override Estimate Above(long k) => Reach(k) ? Rounded(tails[k + 1], k) : Beyond;

    public override Estimate AtMost(long k)
    {
        var count = Reach(k) ? (int)k + 1 : mass.Length;
        return Rounded(Dense.Sum(mass.AsSpan(0, count)), Math.Min(k, mass.Length));
    }

    public override Estimate UnitMoment(int order)
    {
        moments = order < moments.Length ? moments : Moments(Math.Max(order, 2));
        return Estimate.Relative(moments[order], Error * (1 + order)).Widened(law.Floor / 100);
    }

    private Estimate Beyond => new(0, tails[^1] + (law.Floor / 100));

    private static int Unreached(double[][] admitted) =>
        admitted.Length - 1 - Math.Max(0, Array.FindLastIndex(admitted, row => Dense.Sum(row) > 0));

    private Estimate Rounded(double value, long slots) =>
        Estimate.Relative(value, Error + (Dense.Epsilon * slots)).Widened(law.Floor / 100);

    /// <summary>Lists the law up to a slot, unless it has vanished before.</summary>
    private bool Reach(long k)
    {
        while (k >= mass.Length && tails[^1] > 1e-304)
        {
            // A far slot is approached by stages, since the law may vanish long before.
            var usual = (4 * UnitMoment(1).Value) + 64;
            var slots = Math.Max(2.0 * mass.Length, Math.Min(k + 1, Math.Max(usual, 8.0 * mass.Length)));
            slots = Math.Max(slots, Math.Min(usual, Costs.Piece / Cost(queue, admitted.Length, usual) * usual));
            if (Cost(queue, admitted.Length, slots) > Costs.Stepping)
            {
                throw new SlotLimitException($"the law is needed past the limit of {mass.Length:N0} slots");
            }

            queue.Problem.Reserve(32 * slots * (service.States + 2), "the values in `at`");
            List((int)slots);
        }

        return k < mass.Length;
    }

    private void List(int slots)
    {
        // By the state of the next service: the slots in which it may begin.
        var (begins, next) = (new double[service.States * slots], new double[service.States * slots]);
        var (ends, later) = (new double[slots], 0.0);
        for (var n = admitted.Length - 1; n >= Least; n--)
        {
            queue.Problem.Cancellation.ThrowIfCancellationRequested();
            Array.Clear(next);
            foreach (var (b, (branch, rest, first)) in service.Branches.Index())
            {
                Array.Clear(ends);
                var phases = Dense.Scaled(admitted[n].AsSpan(first, rest.Phases), 1 / branch.Weight);
                later +=
                    branch.Weight
                    * (rest.Finish(phases, ends) + Whole[b].Convolve(begins.AsSpan(branch.From * slots, slots), ends));
                Dense.MultiplyAdd(branch.To, ends, next, slots);
            }

            (begins, next) = (next, begins);
        }

        mass = Dense.Total([.. begins.Chunk(slots)]);
        mass[0] += isSojourn ? 0 : Dense.Sum(admitted[0]);
        tails = Dense.SumsFromEnd([.. mass, later], 1);
    }

    private double[] Moments(int order)
    {
        var rests = service.Branches.ConvertAll(branch => branch.Law.Moments(order));
        var wholes = Array.ConvertAll(
            Whole,
            own => Array.ConvertAll(own.Moments(order), m => Dense.Dot(own.Initial, m))
        );
        var (sums, ended) = (new double[service.States * (order + 1)], new double[order + 1]);
        for (var n = admitted.Length - 1; n >= Least; n--)
        {
            var next = new double[sums.Length];
            foreach (var (b, (branch, _, first)) in service.Branches.Index())
            {
                for (var k = 0; k <= order; k++)
                {
                    ended[k] = Dense.Dot(rests[b][k], admitted[n].AsSpan(first)) / branch.Weight;
                    for (var (i, binomial) = (0, 1.0); i <= k; binomial = binomial * (k - i) / ++i)
                    {
                        ended[k] += binomial * sums[(branch.From * (order + 1)) + i] * wholes[b][k - i];
                    }
                }

                Dense.MultiplyAdd(branch.To, ended, next, order + 1);
            }

            sums = next;
        }

        return [1, .. Dense.Total([.. sums.Chunk(order + 1)]).AsSpan(1)];
    }
}
