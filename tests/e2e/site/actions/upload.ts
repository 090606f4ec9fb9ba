export default async function upload({ files, ...rest }: { files: File[] }) {
  const describe = async (file: File) => ({
    name: file.name,
    type: file.type,
    bytes: [...new Uint8Array(await file.arrayBuffer())],
  });
  return { ...rest, files: await Promise.all(files.map(describe)) };
}
