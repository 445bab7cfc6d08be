using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;

namespace QueueCluster.Benchmarks;

/// <summary>A process that a benchmark started, with its peak memory. Disposing kills it.</summary>
internal sealed class Child : IDisposable
{
    private static readonly TimeSpan Sampling = TimeSpan.FromMilliseconds(50);

    private readonly Process process;
    private readonly Task<string> output;
    private readonly ConcurrentQueue<string?> errors = [];
    private readonly Task sampling;
    private TimeSpan used;

    public Child(string program, params string[] arguments)
    {
        process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        output = process.StandardOutput.ReadToEndAsync();
        process.ErrorDataReceived += (_, line) => errors.Enqueue(line.Data);
        process.BeginErrorReadLine();
        sampling = SampleAsync();
    }

    /// <summary>
    /// The command to measure: the one in QUEUECLUSTER_COMMAND, or else the one built with the benchmarks.
    /// </summary>
    public static string Command { get; } =
        Environment.GetEnvironmentVariable("QUEUECLUSTER_COMMAND")
        ?? Path.Combine(AppContext.BaseDirectory, "queuecluster");

    /// <summary>The processor time, user and system, of all children that have ended. It needs Linux.</summary>
    public static double EndedSeconds()
    {
        // The fields cutime and cstime of proc(5), in hundredths of a second. The name before them may hold spaces.
        var fields = File.ReadAllText("/proc/self/stat").Split(')')[^1].Split(' ');
        return fields[14..16].Sum(ticks => long.Parse(ticks, CultureInfo.InvariantCulture)) / 100.0;
    }

    public string Errors => string.Join('\n', errors);

    public long PeakMegabytes { get; private set; }

    public bool HasExited => process.HasExited;

    /// <summary>Sends a signal such as TERM or STOP, unless the process has ended.</summary>
    public async Task SignalAsync(string signal)
    {
        using var kill = new Child("sh", "-c", HasExited ? ":" : $"kill -{signal} {process.Id}");
        await kill.WaitAsync(TimeSpan.MaxValue);
    }

    /// <summary>The standard output of a process that must succeed.</summary>
    public async Task<string> FinishAsync()
    {
        await process.WaitForExitAsync();
        return process.ExitCode == 0 ? await output : throw new InvalidOperationException(Errors);
    }

    /// <summary>The exit code of a process that may fail; null once it has used so much processor time.</summary>
    public async Task<int?> WaitAsync(TimeSpan limit)
    {
        var exit = process.WaitForExitAsync();
        while (!exit.IsCompleted && used < limit)
        {
            await Task.WhenAny(exit, Task.Delay(Sampling));
        }

        return exit.IsCompleted ? process.ExitCode : null;
    }

    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
        sampling.Wait();
        process.Dispose();
    }

    private async Task SampleAsync()
    {
        for (; !process.HasExited; await Task.Delay(Sampling))
        {
            try
            {
                process.Refresh();
                PeakMegabytes = Math.Max(PeakMegabytes, process.PeakWorkingSet64 >> 20);
                used = process.TotalProcessorTime;
            }
            catch (Exception error) when (error is InvalidOperationException or System.ComponentModel.Win32Exception)
            {
                // It ended between the two looks.
            }
        }
    }
}
