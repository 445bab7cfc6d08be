namespace QueueCluster.Queueing.Measures;

/// <summary>One number to compute. It is stationary unless a time or a customer is given.</summary>
public sealed record Measure
{
    internal const int HighestOrder = 20;

    /// <summary>Load, utilization, throughput or loss.</summary>
    public Measure(Quantity quantity)
        : this(Statistic.Plain, quantity) { }

    /// <summary>A statistic of a random quantity.</summary>
    /// <param name="statistic">What is asked.</param>
    /// <param name="quantity">Of what.</param>
    /// <param name="at">The order, value, probability or lag that the statistic needs.</param>
    /// <param name="time">The time after the start; for wait and sojourn, that at which the customer arrives.</param>
    /// <param name="customer">For wait and sojourn: how many customers after customer 0.</param>
    public Measure(Statistic statistic, Quantity quantity, double? at = null, double? time = null, int? customer = null)
    {
        (Statistic, Quantity) = (statistic, quantity);
        if (
            (statistic == Statistic.Plain) != quantity.IsPlain()
            || (statistic == Statistic.Autocorrelation && quantity is not (Quantity.Interarrival or Quantity.Service))
            || (statistic == Statistic.Pdf && IsCount)
            || (statistic == Statistic.Within && quantity is not (Quantity.Wait or Quantity.Sojourn))
        )
        {
            throw new ModelException(Names.Of(statistic), $"{Names.Of(quantity)} has none; {Applies(statistic)}");
        }

        At = CheckedAt(at);
        Time =
            time is null ? null
            : quantity is Quantity.Customers or Quantity.Queued or Quantity.Wait or Quantity.Sojourn
                ? Require.NotNegative(time.Value, nameof(time))
            : throw new ModelException(
                nameof(time),
                $"applies to customers, queued, wait and sojourn, not {Names.Of(quantity)}"
            );
        Customer =
            customer is null ? null
            : time is not null || statistic == Statistic.Within
                ? throw new ModelException(nameof(customer), $"does not go with `{(time is null ? "within" : "time")}`")
            : quantity is Quantity.Wait or Quantity.Sojourn
                ? Require.Whole(customer.Value, 0, int.MaxValue, nameof(customer))
            : throw new ModelException(nameof(customer), $"applies to wait and sojourn, not {Names.Of(quantity)}");
    }

    /// <summary>What is asked.</summary>
    public Statistic Statistic { get; }

    /// <summary>Of what.</summary>
    public Quantity Quantity { get; }

    /// <summary>The order, value, probability or lag.</summary>
    public double? At { get; }

    /// <summary>The time after the start.</summary>
    public double? Time { get; }

    /// <summary>How many customers after customer 0.</summary>
    public int? Customer { get; }

    /// <summary>The name in a results file, such as <c>loss</c> or <c>tail(wait)</c>.</summary>
    public string Label => Names.Label(Statistic, Quantity);

    /// <summary>The class of customers that is measured; null for all of them.</summary>
    public string? Class { get; init; }

    internal Topic Topic =>
        (Class is null ? Topic.None : Topic.OfClass)
        | Quantity switch
        {
            Quantity.Load => Topic.Load,
            Quantity.Interarrival => Topic.GapLaw,
            Quantity.Service => Topic.ServiceLaw,
            Quantity.Loss => Topic.Loss,
            Quantity.Utilization => Topic.Utilization,
            Quantity.Throughput => Topic.Throughput,
            Quantity.Customers or Quantity.Queued when Time is not null => Time == 0
                ? Topic.CountAtStart
                : Topic.CountAtTime,
            Quantity.Customers or Quantity.Queued => Order == 1 ? Topic.MeanCount
            : IsMoment ? Topic.CountMoments
            : Topic.CountLaw,
            Quantity.Seen => IsMoment ? Topic.SeenMoments : Topic.SeenLaw,
            Quantity.Wait or Quantity.Sojourn when Customer is not null => Topic.NthCustomer,
            Quantity.Wait when Time is not null => Topic.WaitAtTime,
            Quantity.Sojourn when Time is not null => Topic.SojournAtTime,
            Quantity.Wait when Statistic == Statistic.Within => Topic.WaitWithin,
            Quantity.Sojourn when Statistic == Statistic.Within => Topic.SojournWithin,
            Quantity.Abandonment => Topic.Abandonment,
            Quantity.Wait => Order == 1 ? Topic.MeanWait
            : IsMoment ? Topic.WaitMoments
            : Topic.WaitLaw,
            Quantity.Sojourn => Order == 1 ? Topic.MeanSojourn
            : IsMoment ? Topic.SojournMoments
            : Topic.SojournLaw,
            Quantity.BusyPeriod => IsMoment ? Topic.BusyMoments : Topic.BusyLaw,
            Quantity.TimeToFull => Topic.TimeToFull,
            _ => throw new ModelException("quantity", $"{Quantity} is unknown"),
        };

    internal bool IsCount => Quantity is Quantity.Customers or Quantity.Queued or Quantity.Seen;

    /// <summary>Whether the measure describes the input alone.</summary>
    internal bool IsInput => Quantity is Quantity.Load or Quantity.Interarrival or Quantity.Service;

    /// <summary>Whether the measure depends on the start, and so needs no steady state.</summary>
    internal bool IsTransient => Time is not null || Customer is not null || Quantity == Quantity.TimeToFull;

    /// <summary>Whether the measure describes the queue in the long run.</summary>
    internal bool IsSteady => !IsInput && !IsTransient;

    internal bool IsMoment => Statistic is Statistic.Mean or Statistic.Variance or Statistic.Moment;

    internal bool IsProbability => Statistic is Statistic.Pmf or Statistic.Cdf or Statistic.Tail or Statistic.Within;

    /// <summary>Whether the value is a share of some whole.</summary>
    internal bool IsShare => IsProbability || Quantity is Quantity.Loss or Quantity.Utilization or Quantity.Abandonment;

    /// <summary>The highest moment that the statistic needs.</summary>
    internal int Order =>
        Statistic switch
        {
            Statistic.Mean => 1,
            Statistic.Variance => 2,
            Statistic.Moment => (int)At!,
            _ => 0,
        };

    private static string Applies(Statistic statistic) =>
        statistic switch
        {
            Statistic.Plain => "give a statistic of it, such as its mean",
            Statistic.Autocorrelation => "it applies to interarrival and service",
            Statistic.Within => "it applies to wait and sojourn",
            Statistic.Pdf => "it applies to times, and pmf to counts",
            _ => "it is a plain number, so list it by its name alone",
        };

    private double? CheckedAt(double? at) =>
        (Statistic, at) switch
        {
            (Statistic.Plain or Statistic.Mean or Statistic.Variance, null) => null,
            (Statistic.Plain or Statistic.Mean or Statistic.Variance, _) => throw new ModelException(
                nameof(at),
                $"{Label} takes none"
            ),
            (_, null) => throw new ModelException(nameof(at), $"is missing; {Label} needs it"),
            (Statistic.Moment, { } order) => Require.Whole(order, 0, HighestOrder, nameof(at)),
            (Statistic.Autocorrelation, { } lag) => Require.Whole(lag, 0, int.MaxValue, nameof(at)),
            (Statistic.Quantile, not (> 0 and < 1)) => throw new ModelException(
                nameof(at),
                $"{Require.Show(at.Value)} is not allowed; a quantile's probability lies between 0 and 1"
            ),
            (_, { } x) => Require.Between(x, -1e300, 1e300, nameof(at)),
        };
}
