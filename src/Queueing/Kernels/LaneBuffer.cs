using System.Runtime.InteropServices;

namespace QueueCluster.Queueing.Kernels;

/// <summary>An array of complex lanes that starts on a cache line, so that no vector load straddles two.</summary>
internal sealed class LaneBuffer
{
    private const int CacheLine = 64;

    private double[] storage = [];
    private int offset;

    public LaneBuffer(int length) => Grow(length);

    public int Length { get; private set; }

    public Span<ComplexLanes> Span =>
        MemoryMarshal.Cast<double, ComplexLanes>(storage.AsSpan(offset, Length * 2 * ComplexLanes.Count));

    /// <summary>Makes room for at least so many entries, keeping those present. New ones are zero.</summary>
    public void Reserve(int length)
    {
        if (length > Length)
        {
            Grow(Math.Max(length, Length + (Length / 2)));
        }
    }

    private void Grow(int length)
    {
        var before = Span;
        var size = checked((length * 2 * ComplexLanes.Count) + (CacheLine / sizeof(double)));
        storage = GC.AllocateArray<double>(size, pinned: true);
        var address = Marshal.UnsafeAddrOfPinnedArrayElement(storage, 0);
        offset = (int)(-address & (CacheLine - 1)) / sizeof(double);
        Length = length;
        before.CopyTo(Span);
    }
}
