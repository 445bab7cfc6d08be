using QueueCluster.Queueing.Jobs;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Models;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Solving;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.MapSm1.Unlimited;

/// <summary>
/// The law of the counts of MAP/SM/1 without a capacity, from <see cref="RamaswamiLevels"/>. The number of arrivals in
/// a service that are told apart is doubled until every value meets its accuracy.
/// </summary>
internal sealed class UnlimitedCountsJob(Problem problem) : Job(problem)
{
    private const int FewestBlocks = 256;

    /// <summary>Under a heavy tail, ticks are at first dropped up to this share of the last block.</summary>
    private const double LooseShare = 1e-3;

    /// <summary>Levels below the last block feel only that share, and then need it so far below the accuracy.</summary>
    private const double TightShare = 1e-8;

    public static Technique Technique { get; } =
        new(
            "Ramaswami's formula",
            "MAP/SM/1: the laws of counts, as far as they are asked for, and the mean busy period",
            Costs.Overhead.Transform,
            problem => new UnlimitedCountsJob(problem),
            Offers.Without(
                Feature.Capacity,
                Offers.InAnyOrder(Topic.CountLaw | Topic.SeenLaw | Topic.BusyMoments, [Method.Auto, Method.Elimination])
            )
        );

    /// <summary>Only the QBD can be cheaper, and that needs service of phase type.</summary>
    public override double Cost => PhaseProcess.Exists(Service, Require.MostStates) && Work > Costs.Quick ? Work : 0;

    public override double Work
    {
        get
        {
            var farthest = Problem.Measures.Max(measure => measure.IsProbability ? measure.At!.Value : FewestBlocks);
            var most = FewestBlocks;
            for (
                ;
                most < 4 * farthest
                    && CostOf(2 * most) < Costs.Bearable
                    && Service.Branches.Any(branch =>
                        branch.Law.Tail(most * Problem.Queue.MeanGap / 2) > 1e-6 * Problem.Accuracy
                    );
                most *= 2
            ) { }

            return 1.5 * CostOf(most);
        }
    }

    private ArrivalTicks Arrivals => field ??= ArrivalTicks.Steady(Problem.Queue);

    private Process Service => field ??= Problem.Queue.Service.Recurrent();

    private int Phases => Arrivals.Phases * Service.States;

    public override Method MethodOf(Measure measure) => Method.Elimination;

    /// <summary>A light tail has a capacity that changes no digit, and with that the errors may be smaller.</summary>
    public override Claim ClaimOf(Measure measure) =>
        measure.IsMoment && measure.Order != 1 ? Claim.None
        : Service.IsHeavy ? Claim.Firm
        : Claim.Tentative;

    public override bool Settles(Measure measure, Answer answer) => answer.Meets(Problem.Accuracy / 1.1);

    public override async Task<Answer[]> SolveAsync(IWorkSite site)
    {
        BatchWork.RequireMixing(Arrivals, Service);
        var guess = Enumerable.Repeat(1.0 / Phases, Phases * Phases).ToArray();
        Answer[]? before = null;
        for (var (most, share) = (FewestBlocks, Service.IsHeavy ? LooseShare : ServiceBlocks.AllDigits); ;)
        {
            var blocks = new ServiceBlocks(Arrivals, Service, most, share, null, Problem.Budget);
            var isCut = most <= (Arrivals.Batches is null ? blocks.Ticks : blocks.Count - 1);
            var levels = new RamaswamiLevels(blocks, isCut, guess, Problem);
            var answers = await AnswerEach(measure =>
                ClaimOf(measure) == Claim.None
                    ? default
                    : new(
                        measure.IsMoment ? levels.MeanBusyPeriod : CountOf(levels, measure.Quantity).Read(measure),
                        Note: isCut ? Answer.CutTail : ""
                    )
            );

            // The levels of the values that may still improve. Where a small error has stopped shrinking, it is
            // rounding.
            var open = Problem
                .Measures.Index()
                .Where(row =>
                    answers[row.Index].Estimate is { } found
                    && !Settles(row.Item, answers[row.Index])
                    && !IsStuck(found, before?[row.Index].Estimate)
                )
                .Select(row =>
                    row.Item.IsMoment ? 0
                    : row.Item.IsProbability ? row.Item.At!.Value
                    : answers[row.Index].Estimate!.Value.Value
                )
                .ToArray();
            var isTooLoose = share == LooseShare && open.Any(level => level < most);
            if (!isCut || open.Length == 0 || (!isTooLoose && CostOf(2 * most) > Costs.Bearable))
            {
                return answers;
            }

            (most, share, before) = isTooLoose
                ? (most, TightShare * Problem.Accuracy, before)
                : (2 * most, share, answers);
            guess = levels.Passage.Matrix;
        }

        static bool IsStuck(Estimate found, Estimate? before) =>
            found.Error < 1e-8 * found.Value && found.Error > before?.Error / 1.2;
    }

    private static LatticeVariable CountOf(RamaswamiLevels levels, Quantity quantity) =>
        quantity switch
        {
            Quantity.Seen => levels.Seen,
            Quantity.Customers => levels.Present,
            _ => new OneLess(levels.Present, levels.Present.UnitMoment),
        };

    private double CostOf(int most) =>
        BlockSize.Of(Arrivals, Service, most, needsTicks: false) is var size
            ? size.Cost + (FirstPassage.UsualSteps * FirstPassage.StepCost(Phases, size.Count))
            : 0;
}
