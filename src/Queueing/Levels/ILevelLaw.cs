namespace QueueCluster.Queueing.Levels;

/// <summary>The stationary law of a chain whose states are levels and phases.</summary>
internal interface ILevelLaw
{
    /// <summary>
    /// The probabilities by level and phase. With a <see cref="Beyond"/>, later rows are the last times its powers.
    /// </summary>
    List<double[]> Rows { get; }

    /// <summary>The law of the phase on level 0, however rare that level is.</summary>
    double[] Bottom { get; }

    /// <summary>The rate matrix of a matrix-geometric tail; null if all levels are listed.</summary>
    MatrixPowers? Beyond { get; }

    /// <summary>The relative error that each level adds to the ratio of two.</summary>
    double Rounding { get; }
}
