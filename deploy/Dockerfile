# From the top of the repository:  docker build -f deploy/Dockerfile -t marcsmith .

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked --bin marcsmith

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --uid 10001 --no-create-home marcsmith \
    && install --directory --owner marcsmith --mode 700 /var/lib/marcsmith
COPY --from=build /source/target/release/marcsmith /usr/local/bin/
USER 10001
WORKDIR /var/lib/marcsmith
# No environment is set: the server refuses this address until one is stated.
ENV MARCSMITH_LISTEN=0.0.0.0:8080 MARCSMITH_LOG_FORMAT=json
VOLUME /var/lib/marcsmith
EXPOSE 8080
ENTRYPOINT ["marcsmith"]
CMD ["serve"]
