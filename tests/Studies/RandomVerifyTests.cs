using QueueCluster.Studies;
using QueueCluster.Studies.Results;

namespace QueueCluster.Tests.Studies;

/// <summary>Random studies with classes, batches or slots, judged as <c>verify</c> judges them.</summary>
public class RandomVerifyTests
{
    private const int Replications = 32;

    private const string Times = "{tail: wait, at: 1}, {tail: sojourn, at: 3.3}, {mean: sojourn}, {mean: customers}";
    private const string Counts = "throughput, {pmf: customers, at: 1}, {variance: queued}, {mean: seen}";

    private static readonly string[] Disciplines = ["fifo", "priority", "preemptive"];

    public static TheoryData<int> Seeds => RandomModels.Seeds(6);

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Classes_agree(int seed)
    {
        var random = new Random(seed);
        var classes = "abc".Select(name =>
        {
            var mean = random.Between(0.5, 2);
            var (arrivals, service) =
                seed > 3
                    ? (Bursts(random, 0.2 / mean), PhaseLaw(random, mean))
                    : ($"{{type: poisson, rate: {0.2 / mean}}}", AnyLaw(random, mean));
            return $"{{name: {name}, arrivals: {arrivals}, service: {service}}}";
        });
        Verify(
            $"discipline: {Disciplines[seed % 3]}, classes: [{string.Join(", ", classes)}]",
            Times + ", {pmf: customers, at: 1, class: [a, c]}, {mean: seen, class: [b, c]}, {mean: queued}"
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Batches_agree(int seed)
    {
        var random = new Random(seed);
        var servers =
            seed % 3 == 0
                ? $"service: {PhaseLaw(random, 3)}, servers: 3, patience: {{type: exponential, mean: 4}}"
                : $"service: {AnyLaw(random, 1)}";
        Verify(
            $"arrivals: {Bursts(random, 0.25)}, batch: {{type: geometric, mean: {random.Between(1, 2)}}}, {servers}"
                + (seed % 2 == 0 ? ", capacity: 6" : ""),
            $"{Times}, {Counts}" + (seed % 2 == 0 ? ", loss" : "")
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Any_gaps_agree_in_slots_and_with_phase_type_service(int seed)
    {
        var random = new Random(seed);
        var service = seed > 3 ? PhaseLaw(random, 1) : $"{AnyLaw(random, 1)}, clock: slots, slot: 0.25";
        Verify(
            $"arrivals: {{type: gamma, cv: {random.Between(0.8, 1.5)}, mean: 1.5}}, service: {service}"
                + (seed % 2 == 0 ? ", capacity: 4" : ""),
            $"{Times}, {Counts}" + (seed % 2 == 0 ? ", loss" : "")
        );
    }

    private static void Verify(string queue, string measures)
    {
        var source = new StudySource(
            $"queue: {{{queue}}}\nmeasures: [{measures}]\nsimulation: {{customers: 8000, replications: {Replications}}}"
        );
        var (solved, simulated) = (Expect.Rows(source), Expect.Rows(source with { IsSimulated = true }));
        Assert.All(solved, entry => Assert.Equal(Outcome.Accurate, entry.Row.Outcome));
        Assert.All(
            new Verification(solved.Count, Replications).Compare(
                solved.Select(entry => entry.Row),
                simulated.Select(entry => entry.Row)
            ),
            compared => Assert.True(compared.Verdict == Verdict.Agrees, $"{queue}: {compared}")
        );
    }

    private static string Bursts(Random random, double rate)
    {
        var (swing, switching) = (random.Between(0.2, 0.9), random.Between(0.1, 1));
        return $"{{type: mmpp, rates: [{rate * (1 + swing)}, {rate * (1 - swing)}], "
            + $"generator: [[-{switching}, {switching}], [{switching}, -{switching}]]}}";
    }

    private static string PhaseLaw(Random random, double mean) =>
        $"{{type: two-moment, mean: {mean}, cv: {random.Between(0.5, 1.5)}}}";

    private static string AnyLaw(Random random, double mean) =>
        random.Next(3) switch
        {
            0 => $"{{type: deterministic, value: {mean}}}",
            1 => $"{{type: uniform, min: {mean / 2}, max: {1.5 * mean}}}",
            _ => $"{{type: gamma, mean: {mean}, cv: {random.Between(0.3, 1.3)}}}",
        };
}
