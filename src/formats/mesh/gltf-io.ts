import { Logger, NodeIO } from '@gltf-transform/core';

/** The library logs to the console unless it is given somewhere else. */
export function loggerFor(warn: (message: string) => void): Logger {
  return Object.assign(new Logger(Logger.Verbosity.SILENT), { warn, error: warn });
}

/** Only its methods that work in memory are used. Extensions are loaded for a model that has some. */
export async function gltfIo(extensions: readonly string[], warn: (message: string) => void): Promise<NodeIO> {
  const io = new NodeIO().setLogger(loggerFor(warn));
  if (extensions.length === 0) return io;
  const { ALL_EXTENSIONS } = await import('@gltf-transform/extensions');
  io.registerExtensions(ALL_EXTENSIONS.filter(({ EXTENSION_NAME }) => !EXTENSION_NAME.includes('draco')));
  if (extensions.some((name) => name.includes('meshopt'))) {
    const { MeshoptDecoder } = await import('meshoptimizer');
    await MeshoptDecoder.ready;
    io.registerDependencies({ 'meshopt.decoder': MeshoptDecoder });
  }
  return io;
}
