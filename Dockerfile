ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
WORKDIR /src
COPY .ci/need .ci/need
COPY Makefile ./
RUN .ci/need make && make packages
COPY . .
RUN make -j"$(nproc)" && deploy/gather-root build/fftd /image

FROM scratch
COPY --from=build /image /
USER 65532:65532
ENV FFTD_HOST=::
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s CMD ["/usr/bin/fftd", "--healthcheck"]
ENTRYPOINT ["/usr/bin/fftd"]
