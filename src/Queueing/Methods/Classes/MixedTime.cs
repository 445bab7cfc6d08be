using QueueCluster.Queueing.Inversion;
using QueueCluster.Queueing.Kernels;
using QueueCluster.Queueing.Measures;
using QueueCluster.Queueing.Processes;
using QueueCluster.Queueing.Variables;

namespace QueueCluster.Queueing.Methods.Classes;

/// <summary>A time of any customer: that of each class, by its share.</summary>
/// <param name="classes">The time of each class.</param>
/// <param name="shares">Their shares.</param>
/// <param name="service">The service of any customer.</param>
internal sealed class MixedTime(Invertible[] classes, Estimate[] shares, Process service) : Invertible
{
    public override Estimate AtZero => Mixed(time => time.AtZero);

    public override IReadOnlyList<(double Time, double Probability)> Atoms =>
        field ??= [
            .. Mixed(time => time.Atoms)
                .GroupBy(atom => atom.Time)
                .Select(same => (same.Key, same.Sum(atom => atom.Probability))),
        ];

    public override IEnumerable<(double Time, double Probability)> AtomErrors => Mixed(time => time.AtomErrors);

    public override double AtomsKnownUpto => classes.Min(time => time.AtomsKnownUpto);

    /// <summary>The last class meets the services of all.</summary>
    public override Process Summed => classes[^1].Summed;

    public override Process Term => service;

    public override bool MayBeOneTerm => classes.All(time => time.MayBeOneTerm);

    public override double RelativeError =>
        classes.Max(time => time.RelativeError) + shares.Max(share => share.Error / share.Value);

    public override double Decay => classes.Min(time => time.Decay);

    public override double Scale => classes.Zip(shares, (time, share) => share.Value * time.Scale).Sum();

    public override double NodeCost => classes.Sum(time => time.NodeCost);

    public override double RippleCeiling(double frequency, double time) =>
        classes.Zip(shares, (one, share) => share.Value * one.RippleCeiling(frequency, time)).Sum();

    public override Estimate Moment(int order) => Mixed(time => time.Moment(order));

    public override LaneTransform Transform(double damping, bool ofCdf)
    {
        var transforms = Array.ConvertAll(classes, time => time.Transform(damping, ofCdf));
        return (nodes, outputs) =>
        {
            var (one, errors) = (new ComplexLanes[1], new double[nodes.Length]);
            outputs[0] = default;
            foreach (var (transform, share) in transforms.Zip(shares))
            {
                var rounding = transform(nodes, one);
                ComplexLanes.AddScaled(share.Value, one, outputs);
                for (var lane = 0; lane < errors.Length; lane++)
                {
                    errors[lane] += share.Value * rounding * one[0].Get(lane).Magnitude;
                }
            }

            var sum = outputs[0];
            return errors.Select((error, lane) => error / (sum.Get(lane).Magnitude + error)).Max();
        };
    }

    private Estimate Mixed(Func<Invertible, Estimate> value) =>
        MomentAlgebra.Total(classes.Zip(shares, (time, share) => value(time).Times(share)));

    private IEnumerable<(double Time, double Probability)> Mixed(
        Func<Invertible, IEnumerable<(double Time, double Probability)>> atoms
    ) =>
        classes
            .Zip(shares, (time, share) => atoms(time).Select(atom => (atom.Time, atom.Probability * share.Value)))
            .SelectMany(some => some);
}
