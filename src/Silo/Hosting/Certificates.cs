using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;
using QueueCluster.Silo.CommandLine;

namespace QueueCluster.Silo.Hosting;

/// <summary>
/// Mutual TLS under a cluster's private authority. Whoever holds a certificate from it is trusted, at any address, and
/// nobody else is. The authority's key is thrown away once it has signed, so nobody can make more.
/// </summary>
internal static class Certificates
{
    public const string Silo = "silo";
    public const string Client = "client";

    private const string Authority = "authority.crt";
    private const int Years = 5;

    public static void Create(string folder)
    {
        if (Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any())
        {
            throw new CommandException(
                ExitCode.Refused,
                $"{folder} is not empty; certificates go into a new folder, so that none is overwritten"
            );
        }

        Directory.CreateDirectory(folder);
        var (from, until) = (DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddYears(Years));
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest(
            $"CN=QueueCluster authority {Guid.NewGuid():N}",
            key,
            HashAlgorithmName.SHA256
        );
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, true, 0, true));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, true));
        using var authority = request.CreateSelfSigned(from, until);
        File.WriteAllText(Path.Combine(folder, Authority), authority.ExportCertificatePem());
        foreach (var role in new[] { Silo, Client })
        {
            using var own = ECDsa.Create(ECCurve.NamedCurves.nistP256);
            var member = new CertificateRequest($"CN=QueueCluster {role}", own, HashAlgorithmName.SHA256);
            member.CertificateExtensions.Add(
                new X509EnhancedKeyUsageExtension([new("1.3.6.1.5.5.7.3.1"), new("1.3.6.1.5.5.7.3.2")], false)
            );
            using var signed = member.Create(authority, from, until, RandomNumberGenerator.GetBytes(16));
            File.WriteAllText(Path.Combine(folder, role + ".crt"), signed.ExportCertificatePem());
            WriteSecret(Path.Combine(folder, role + ".key"), own.ExportPkcs8PrivateKeyPem());
        }
    }

    /// <summary>The settings for one role; <paramref name="refused"/> hears of each peer whose certificate is foreign.</summary>
    public static Action<TlsOptions> Load(string folder, string role, Action? refused = null)
    {
        try
        {
            var authority = X509Certificate2.CreateFromPem(File.ReadAllText(Path.Combine(folder, Authority)));
            using var pem = X509Certificate2.CreateFromPemFile(
                Path.Combine(folder, role + ".crt"),
                Path.Combine(folder, role + ".key")
            );

            // Windows cannot use a key that was read from PEM until it has been through PKCS #12.
            var own = X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
            return tls =>
            {
                (tls.LocalCertificate, tls.LocalClientCertificateSelector) = (own, (_, _, _, _, _) => own);
                tls.RemoteCertificateMode = tls.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
                tls.OnAuthenticateAsClient = (_, ssl) => ssl.TargetHost = "queuecluster";
                tls.RemoteCertificateValidation = (peer, _, _) => IsSigned(peer, authority, refused);
            };
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new CommandException(
                ExitCode.Refused,
                $"--tls {folder} must hold {Authority}, {role}.crt and {role}.key from `queuecluster certificates`: {error.Message}"
            );
        }
    }

    private static bool IsSigned(X509Certificate2? peer, X509Certificate2 authority, Action? refused)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.Add(authority);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        if (peer is not null && chain.Build(peer))
        {
            return true;
        }

        refused?.Invoke();
        return false;
    }

    private static void WriteSecret(string path, string text)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        using var file = new StreamWriter(path, options);
        file.Write(text);
    }
}
