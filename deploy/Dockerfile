# tools/package builds this, from a folder that holds the static binary and an empty folder.
FROM scratch
COPY marcsmith /usr/local/bin/marcsmith
COPY --chown=10001:10001 empty /var/lib/marcsmith
COPY --chown=10001:10001 empty /tmp
USER 10001:10001
WORKDIR /var/lib/marcsmith
# No environment is set: the server refuses this address until one is stated.
ENV PATH=/usr/local/bin MARCSMITH_LISTEN=0.0.0.0:8080 MARCSMITH_LOG_FORMAT=json
VOLUME /var/lib/marcsmith
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=6s --start-period=30s CMD ["marcsmith", "health"]
ENTRYPOINT ["marcsmith"]
CMD ["serve"]
