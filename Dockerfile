FROM rust:1.95-slim-bookworm AS build
WORKDIR /src
COPY scripts/install-packages scripts/
RUN scripts/install-packages build deb
COPY . .
RUN make deb && mv out/billet_*.deb /billet.deb

# The image holds the same package that CI installs and tests.
FROM debian:12-slim
RUN --mount=from=build,source=/billet.deb,target=/tmp/billet.deb \
    apt-get update \
    && apt-get install --yes --no-install-recommends /tmp/billet.deb \
    && rm -rf /var/lib/apt/lists/*
USER 65532:65532
ENV BILLET_BIND=0.0.0.0:8080
EXPOSE 8080
HEALTHCHECK CMD ["bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/8080 && printf 'GET /healthz HTTP/1.0\\r\\n\\r\\n' >&3 && grep -q ' 200 ' <&3"]
ENTRYPOINT ["billet"]
CMD ["serve"]
