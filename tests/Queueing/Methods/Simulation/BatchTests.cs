using static QueueCluster.Tests.Queueing.Methods.Simulation.Trials;

namespace QueueCluster.Tests.Queueing.Methods.Simulation;

public class BatchTests
{
    /// <summary>A customer waits for the work that its batch finds, and for those before it in the batch.</summary>
    [Fact]
    public void Poisson_batches_have_the_textbook_means()
    {
        var (rate, sizes, service) = (
            0.3,
            Distribution.Discrete([0, 1, 5], [0.3, 0.5, 0.2]),
            Distribution.Uniform(0.5, 1.5)
        );
        var (load, before) = (rate * sizes.Mean, (sizes.Moment(2) - sizes.Mean) / (2 * sizes.Mean));
        var wait = ((load * service.Moment(2) / 2) + before) / (1 - load);
        Agree(
            new QueueModel(Process.Poisson(rate), Process.Independent(service)).WithBatch(sizes),
            [
                (new(Quantity.Load), load),
                (new(Quantity.Throughput), load),
                (Mean(Quantity.Interarrival), 1 / rate),
                (Mean(Quantity.Wait), wait),
                (Mean(Quantity.Customers), load * (wait + 1)),
                (Mean(Quantity.Seen), (load * (wait + 1)) + before),
                (Mean(Quantity.Wait, time: 0), before),
            ]
        );
    }

    [Fact]
    public void Batches_of_one_are_no_batches()
    {
        var plain = new QueueModel(
            Process.Independent(Distribution.Erlang(2, 0.5)),
            Process.Poisson(1),
            5,
            start: new() { Customers = 3 }
        ).WithServers(2);
        Match(
            plain.WithBatch(Distribution.Deterministic(1)),
            null,
            plain,
            new(Quantity.Loss),
            new(Statistic.Tail, Quantity.Wait, 0.5),
            Mean(Quantity.Wait, time: 0.3),
            Mean(Quantity.TimeToFull)
        );
    }

    [Fact]
    public void Empty_batches_thin_a_stream()
    {
        var plain = new QueueModel(Process.Poisson(0.5), Process.Poisson(1), 3);
        var thinned = new QueueModel(Process.Poisson(2), plain.Service, 3).WithBatch(Distribution.Binomial(1, 0.25));
        Match(thinned, null, plain, new(Quantity.Loss), Mean(Quantity.Seen), Mean(Quantity.TimeToFull));
    }

    [Fact]
    public void A_fixed_batch_is_admitted_as_far_as_it_fits_and_may_wait_no_longer_than_allowed()
    {
        var three = Distribution.Deterministic(3);
        Exactly(
            new QueueModel(Fixed(5), Fixed(1), 2).WithBatch(three),
            [
                (new(Quantity.Loss), 1.0 / 3),
                (Mean(Quantity.Seen), 1),
                (Mean(Quantity.Wait), 0.5),
                (Mean(Quantity.Wait, customer: 1), 1),
                (Mean(Quantity.Wait, customer: 2), 0),
            ]
        );
        Exactly(
            new QueueModel(Fixed(5), Fixed(1), maxWait: 0.5).WithServers(2).WithBatch(three),
            [(new(Quantity.Loss), 1.0 / 3)]
        );
    }

    [Fact]
    public void The_gaps_of_a_class_lie_between_the_batches_that_bring_it()
    {
        CustomerClass[] classes = [new("a", Fixed(0.1)) { Share = 0.25 }, new("b", Fixed(0.1)) { Share = 0.75 }];
        Agree(
            QueueModel.OfClasses(classes, Process.Poisson(1)).WithBatch(Distribution.Deterministic(2)),
            [
                (Mean(Quantity.Interarrival), 1),
                (Mean(Quantity.Interarrival, "a"), 1 / (1 - (0.75 * 0.75))),
                (new(Quantity.Load) { Class = "a" }, 0.05),
            ]
        );
    }

    [Fact]
    public void A_huge_batch_too_rare_to_be_drawn_is_flagged()
    {
        var sizes = Distribution.Discrete([1, 30_000], [1 - 1e-12, 1e-12]);
        var queue = new QueueModel(Process.Poisson(0.3), Fixed(1)).WithBatch(sizes);
        Assert.Contains("so wide", Simulate(queue, [Mean(Quantity.Wait)], 1000)[0].Note);
    }
}
