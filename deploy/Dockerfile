# From the repository's root: docker build -f deploy/Dockerfile -t queuecluster .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Client -c Release -o /app

FROM mcr.microsoft.com/dotnet/runtime:10.0
COPY --from=build /app /app
ENV PATH="/app:$PATH"
# The base image's unprivileged user, by number so that Kubernetes can see that it is not root.
USER 1654
EXPOSE 11111 30000 8080
ENTRYPOINT ["queuecluster"]
CMD ["--help"]
