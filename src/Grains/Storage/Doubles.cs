using System.Runtime.InteropServices;

namespace QueueCluster.Grains.Storage;

/// <summary>Vectors as checkpoints hold them: the doubles' own bytes, little-endian wherever .NET is supported.</summary>
internal static class Doubles
{
    public static byte[] ToBytes(double[] values) => MemoryMarshal.AsBytes(values.AsSpan()).ToArray();

    public static double[] FromBytes(byte[] bytes) => MemoryMarshal.Cast<byte, double>(bytes).ToArray();
}
