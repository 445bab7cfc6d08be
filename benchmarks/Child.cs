using System.Collections.Concurrent;
using System.Diagnostics;

namespace QueueCluster.Benchmarks;

/// <summary>A process that a benchmark started, with its peak memory. Disposing kills it.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process process;
    private readonly Task<string> output;
    private readonly ConcurrentQueue<string?> errors = [];
    private readonly Task sampling;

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

    /// <summary>The command to measure: the one in QUEUECLUSTER_COMMAND, or else the one built with the benchmarks.</summary>
    public static string Command { get; } =
        Environment.GetEnvironmentVariable("QUEUECLUSTER_COMMAND")
        ?? Path.Combine(AppContext.BaseDirectory, "queuecluster");

    public string Errors => string.Join('\n', errors);

    public long PeakMegabytes { get; private set; }

    /// <summary>The standard output of a process that must succeed.</summary>
    public async Task<string> FinishAsync()
    {
        await process.WaitForExitAsync();
        return process.ExitCode == 0 ? await output : throw new InvalidOperationException(Errors);
    }

    public void Dispose()
    {
        process.Kill();
        sampling.Wait();
        process.Dispose();
    }

    private async Task SampleAsync()
    {
        for (; !process.HasExited; await Task.Delay(50))
        {
            try
            {
                process.Refresh();
                PeakMegabytes = Math.Max(PeakMegabytes, process.PeakWorkingSet64 >> 20);
            }
            catch (InvalidOperationException)
            {
                // It ended between the two looks.
            }
        }
    }
}
