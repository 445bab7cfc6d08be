using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace QueueCluster.Queueing.Kernels;

/// <summary>
/// Arithmetic on one register of doubles. A kernel is written once against this, and the JIT compiles it for each
/// width. <c>Vector&lt;double&gt;</c> would not do: it stays 4 wide on AVX-512.
/// </summary>
internal interface ISimd<TSelf>
    where TSelf : struct, ISimd<TSelf>
{
    static abstract int Count { get; }

    static abstract TSelf Broadcast(double value);

    static abstract TSelf Load(ref double source, nint offset);

    /// <summary>a × b + c, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    /// <summary>c − a × b, fused where the processor can.</summary>
    static abstract TSelf MultiplySubtract(TSelf a, TSelf b, TSelf c);

    static abstract TSelf Add(TSelf a, TSelf b);

    static abstract TSelf Multiply(TSelf a, TSelf b);

    static abstract TSelf Divide(TSelf a, TSelf b);

    static abstract (TSelf Sin, TSelf Cos) SinCos(TSelf angle);

    static abstract void Store(TSelf value, ref double target, nint offset);

    static abstract double Sum(TSelf value);
}

internal readonly struct Simd512(Vector512<double> lanes) : ISimd<Simd512>
{
    private readonly Vector512<double> lanes = lanes;

    public static int Count => Vector512<double>.Count;

    public static Simd512 Broadcast(double value) => new(Vector512.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd512 Load(ref double source, nint offset) => new(Vector512.LoadUnsafe(ref source, (nuint)offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd512 MultiplyAdd(Simd512 a, Simd512 b, Simd512 c) =>
        new(Vector512.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd512 MultiplySubtract(Simd512 a, Simd512 b, Simd512 c) =>
        new(Vector512.MultiplyAddEstimate(-a.lanes, b.lanes, c.lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd512 Add(Simd512 a, Simd512 b) => new(a.lanes + b.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd512 Multiply(Simd512 a, Simd512 b) => new(a.lanes * b.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd512 Divide(Simd512 a, Simd512 b) => new(a.lanes / b.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Simd512 Sin, Simd512 Cos) SinCos(Simd512 angle)
    {
        var (sin, cos) = Vector512.SinCos(angle.lanes);
        return (new(sin), new(cos));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Simd512 value, ref double target, nint offset) =>
        value.lanes.StoreUnsafe(ref target, (nuint)offset);

    public static double Sum(Simd512 value) => Vector512.Sum(value.lanes);
}

internal readonly struct Simd256(Vector256<double> lanes) : ISimd<Simd256>
{
    private readonly Vector256<double> lanes = lanes;

    public static int Count => Vector256<double>.Count;

    public static Simd256 Broadcast(double value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd256 Load(ref double source, nint offset) => new(Vector256.LoadUnsafe(ref source, (nuint)offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd256 MultiplyAdd(Simd256 a, Simd256 b, Simd256 c) =>
        new(Vector256.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd256 MultiplySubtract(Simd256 a, Simd256 b, Simd256 c) =>
        new(Vector256.MultiplyAddEstimate(-a.lanes, b.lanes, c.lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd256 Add(Simd256 a, Simd256 b) => new(a.lanes + b.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd256 Multiply(Simd256 a, Simd256 b) => new(a.lanes * b.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd256 Divide(Simd256 a, Simd256 b) => new(a.lanes / b.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Simd256 Sin, Simd256 Cos) SinCos(Simd256 angle)
    {
        var (sin, cos) = Vector256.SinCos(angle.lanes);
        return (new(sin), new(cos));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Simd256 value, ref double target, nint offset) =>
        value.lanes.StoreUnsafe(ref target, (nuint)offset);

    public static double Sum(Simd256 value) => Vector256.Sum(value.lanes);
}

internal readonly struct Simd128(Vector128<double> lanes) : ISimd<Simd128>
{
    private readonly Vector128<double> lanes = lanes;

    public static int Count => Vector128<double>.Count;

    public static Simd128 Broadcast(double value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd128 Load(ref double source, nint offset) => new(Vector128.LoadUnsafe(ref source, (nuint)offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd128 MultiplyAdd(Simd128 a, Simd128 b, Simd128 c) =>
        new(Vector128.MultiplyAddEstimate(a.lanes, b.lanes, c.lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd128 MultiplySubtract(Simd128 a, Simd128 b, Simd128 c) =>
        new(Vector128.MultiplyAddEstimate(-a.lanes, b.lanes, c.lanes));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd128 Add(Simd128 a, Simd128 b) => new(a.lanes + b.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd128 Multiply(Simd128 a, Simd128 b) => new(a.lanes * b.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Simd128 Divide(Simd128 a, Simd128 b) => new(a.lanes / b.lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Simd128 Sin, Simd128 Cos) SinCos(Simd128 angle)
    {
        var (sin, cos) = Vector128.SinCos(angle.lanes);
        return (new(sin), new(cos));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Simd128 value, ref double target, nint offset) =>
        value.lanes.StoreUnsafe(ref target, (nuint)offset);

    public static double Sum(Simd128 value) => Vector128.Sum(value.lanes);
}

/// <summary>The portable fallback: one double at a time.</summary>
internal readonly struct Scalar(double lane) : ISimd<Scalar>
{
    private readonly double lane = lane;

    public static int Count => 1;

    public static Scalar Broadcast(double value) => new(value);

    public static Scalar Load(ref double source, nint offset) => new(Unsafe.Add(ref source, offset));

    public static Scalar MultiplyAdd(Scalar a, Scalar b, Scalar c) => new((a.lane * b.lane) + c.lane);

    public static Scalar MultiplySubtract(Scalar a, Scalar b, Scalar c) => new(c.lane - (a.lane * b.lane));

    public static Scalar Add(Scalar a, Scalar b) => new(a.lane + b.lane);

    public static Scalar Multiply(Scalar a, Scalar b) => new(a.lane * b.lane);

    public static Scalar Divide(Scalar a, Scalar b) => new(a.lane / b.lane);

    public static (Scalar Sin, Scalar Cos) SinCos(Scalar angle) =>
        (new(Math.Sin(angle.lane)), new(Math.Cos(angle.lane)));

    public static void Store(Scalar value, ref double target, nint offset) =>
        Unsafe.Add(ref target, offset) = value.lane;

    public static double Sum(Scalar value) => value.lane;
}
